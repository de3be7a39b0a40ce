import { isStatusError, StatusError, type Usage } from '@postern/api';

/** What the gateway read to allow a write. The append fails if any of it has changed. */
export interface Authorization {
  /** The last event that the gateway had. */
  at: { position: number; id: string };
  /** Those of the caller's credential and groups, and of the bindings and roles that allow the request. */
  streams: string[];
  /** When the caller's right to make this request expires, in epoch milliseconds. */
  expiresAt: number;
  /** When the impersonator's right to act as the caller expires. */
  impersonationExpiresAt: number;
  /** The quota usage of the request's project. */
  usage?: Usage;
  /** For a create or an update: the caller's right to delete the object, which an owner reference needs. */
  deletion?: Pick<Authorization, 'streams' | 'expiresAt'> | { denial: string };
  /** For a deletecollection: whether the caller may list the collection. */
  mayList?: boolean;
}

const STALE = 'authorizations';

/** Tells the gateway to authenticate and authorize the request again. Nothing has been stored. */
export const staleAuthorization = () =>
  new StatusError('Conflict', 'too many other changes got in the way; try again', { kind: STALE });

export const isStaleAuthorization = (error: unknown) =>
  isStatusError(error, 'Conflict') && error.details?.kind === STALE;
