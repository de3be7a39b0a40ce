import type { FastifyRequest } from 'fastify';
import type { Attempt } from '../requests/refusals.js';
import { newRequestId } from '../requests/request-id.js';

const attempts = new WeakMap<FastifyRequest, Attempt>();

/** For a log: without the query, which may hold a secret. */
export const loggedAction = (method: string, url: string) => `${method} ${url.replace(/\?.*/s, '')}`;

/** What is known of a request to a controller. The guard adds the caller, for the audit line of a refusal. */
export function attemptOf(request: FastifyRequest): Attempt {
  const { method, url, ip } = request;
  const attempt = attempts.get(request) ?? {
    requestId: newRequestId(),
    action: loggedAction(method, url),
    address: ip,
  };
  attempts.set(request, attempt);
  return attempt;
}
