import type { Kind, UserInfo } from '@postern/api';
import type { Authorization, RequestContext } from '@postern/contracts';
import type { Share } from '@postern/flow-control';
import type { ResourceAttributes } from '@postern/rbac';
import type { ApiRequest } from './api-request.js';

export interface AuthenticatedUser {
  /** With its stored groups, and those of its kind of credential. */
  user: UserInfo;
  /** Those of the requested audiences that the token is for. */
  audiences?: string[];
  /** The name of the OAuthAccessToken, which may always delete itself. */
  tokenName?: string;
  /** The LoginSession whose deletion revokes that token. */
  sessionName?: string;
  /** The Secret whose deletion revokes a service account's token. */
  secretName?: string;
  /** The people whose offboarding revokes a service account's token. */
  requesters?: readonly string[];
}

export interface Caller extends RequestContext {
  /** The OAuthAccessToken that was presented. */
  tokenName?: string;
  /** How the caller was authenticated as this user. */
  authentication: {
    at: Authorization['at'];
    /** Whom the credential stands for, before any impersonation. */
    holder: AuthenticatedUser;
    serialNumber: string | undefined;
    /** What the holder needed in order to impersonate the user. */
    impersonationRights?: ResourceAttributes[];
  };
}

/** The context of an authenticated request. */
export interface Call {
  caller: Caller;
  share: Share;
  /** Passes the read barrier and authenticates again, in one of the caller's time slices. */
  revalidate: () => Promise<Caller>;
}

/** A get, list or watch that has been authorized. Its `revalidate` also authorizes it again. */
export interface AuthorizedRead extends Call {
  kind: Kind;
  request: ApiRequest;
}
