import type { ApiObject, Owner, Verb } from '@postern/api';
import type { DeleteOptions } from './deletion.js';
import { message, type RequestContext, type Traced } from './message.js';

export interface ResourceCommand {
  context: RequestContext;
  /** As `kindId` gives it. */
  kind: string;
  /** A server-side apply has a verb of its own, so that an owner of version 0.1 refuses it. */
  verb: Exclude<Verb, 'watch'> | 'apply';
  namespace?: string;
  name?: string;
  /** The decoded body, not yet validated. */
  body?: unknown;
  /** The paths of the keys that the body had twice, to warn of. */
  duplicateFields?: string[];
  patchType?: 'json' | 'merge' | 'strategic';
  /** Who the written fields belong to, in `managedFields`. */
  fieldManager?: string;
  /** Whether an apply takes over the fields of other managers. */
  force?: boolean;
  dryRun?: boolean;
  fieldValidation?: 'Strict' | 'Warn' | 'Ignore';
  preconditions?: { uid?: string; resourceVersion?: string };
  deleteOptions?: DeleteOptions;
  labelSelector?: string;
  fieldSelector?: string;
  /** Whether the caller of an update or an apply may also create. */
  mayCreate?: boolean;
}

export interface ResourceReply {
  code: number;
  body: object;
  warnings?: string[];
}

export const runResourceCommand = (owner: Owner) =>
  message<ResourceCommand, ResourceReply>(owner, 'resource');

export interface ObjectName {
  namespace?: string;
  name: string;
}

/**
 * The current objects with their secret fields, in the order asked, and `null` for one that is gone.
 * The reply is cut where it would not fit a NATS message: send another request for the rest.
 */
export const revealObjects = (owner: Owner) =>
  message<Traced & { kind: string; names: ObjectName[] }, { objects: (ApiObject | null)[] }>(owner, 'reveal');

/** Deletes some or all of what the owner keeps in a terminating project. Repeat until it is `empty`. */
export const emptyProject = (owner: Owner) =>
  message<Traced & { name: string; uid: string }, { empty: boolean }>(owner, 'empty-project');
