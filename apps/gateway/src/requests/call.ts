import { badRequest } from '@postern/api';
import type { Share } from '@postern/runtime';
import type { Credentials } from '../authentication/credentials.js';
import type { Caller } from '../authentication/gate.js';
import type { Attempt } from './refusals.js';

/** A request as it came in, over HTTP or gRPC. */
export interface Incoming extends Attempt {
  readonly credentials: Credentials;
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal;
  /** Set once it has been worked out. */
  share?: Share;
}

/** An authenticated request. */
export interface Call {
  caller: Caller;
  share: Share;
  /** Passes the read barrier and authenticates again, in a slice of the caller's time. */
  readmit: () => Promise<Caller>;
}

export const clientHasGone = () => badRequest('the client has closed the connection');
