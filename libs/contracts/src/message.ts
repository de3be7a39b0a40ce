import { parseServiceAccountUserName, type Owner, type UserInfo } from '@postern/api';
import type { Authorization } from './authorization.js';
import type { Actor, Origin } from './events.js';

/** A command or query over NATS, which one replica of its owner handles. */
export interface Message<Request, Reply> {
  owner: Owner;
  subject: string;
  /** Never set: it only carries the types. */
  signature?: (request: Request) => Reply;
}

export function message<Request extends object, Reply extends object>(
  owner: Owner,
  name: string,
): Message<Request, Reply> {
  return { owner, subject: `postern.requests.${owner}.${name}` };
}

export type RequestOf<M> = M extends Message<infer Request, unknown> ? Request : never;
export type ReplyOf<M> = M extends Message<never, infer Reply> ? Reply : never;

/** What the service that took a request passes on. The owner catches up to `position` before it looks at anything. */
export interface Traced {
  requestId: string;
  position: number;
}

/** An authenticated and authorized request. */
export interface RequestContext extends Traced {
  user: UserInfo;
  impersonator?: Actor;
  /** For a service account's token from a TokenRequest: the people who requested it. */
  tokenRequesters?: readonly string[];
  /** Unset by a gateway of an earlier version. */
  authorization?: Authorization;
  /** Unset by a gateway of version 0.1, which drops the policy that the caller asked for. */
  propagationPolicy?: Origin['propagationPolicy'];
  /** Set for a request to Postern's own API that came by way of `/clusters/<name>`. */
  cluster?: string;
}

/** The people behind a request: its user, the impersonator, and whoever requested the account token. */
export function requestersOf({ user, impersonator, tokenRequesters = [] }: RequestContext): string[] {
  const names = new Set([user.name, impersonator?.name ?? user.name, ...tokenRequesters]);
  return [...names].filter((name) => !parseServiceAccountUserName(name));
}

export function originOf(context: RequestContext): Origin {
  // Dependents are kept, unless it is known that the caller did not ask for that.
  const { user, impersonator, requestId, propagationPolicy = 'Orphan' } = context;
  return { actor: { name: user.name, uid: user.uid }, impersonator, requestId, propagationPolicy };
}

/** Whether the owner's defaults exist. */
export const isReady = (owner: Owner) => message<object, { ready: boolean }>(owner, 'is-ready');

/** How far into the log the owner's stored projection reaches. */
export const projectionPosition = (owner: Owner) =>
  message<object, { position: number }>(owner, 'projection-position');
