import { randomBytes } from 'node:crypto';
import { badRequest } from '@postern/api';
import type { Share } from '@postern/flow-control';
import type { Attributes } from '@postern/rbac';
import type { Credentials } from '../../authentication/credentials.js';
import type { Caller } from '../../request/call.js';

const PROCESS = randomBytes(6).toString('hex');
let count = 0;

export const connectionClosed = () => badRequest('the client has closed the connection');

/** What a request asks for, and in which connected cluster. */
export interface RequestTarget {
  attributes: Attributes;
  cluster?: string;
}

/** A request as it arrives over HTTP or gRPC. Each property is computed on first use: a review needs few. */
export abstract class IncomingRequest {
  /** Names the request in every service's log, and in the events that it causes. */
  readonly requestId = `${PROCESS}-${(++count).toString(36)}`;
  /** Set once the request has been authenticated. */
  caller: Caller | undefined;
  share: Share | undefined;
  /** For the audit trail. Set once the request has been parsed. */
  target: RequestTarget | undefined;
  /** The method and the path, without the query, which may hold a secret. */
  abstract readonly action: string;
  abstract readonly address: string;
  abstract readonly credentials: Credentials;
  /** Aborts when the client disconnects. */
  abstract readonly signal: AbortSignal;
}
