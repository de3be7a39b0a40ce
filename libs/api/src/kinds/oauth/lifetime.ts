import type { ApiObject } from '../../object.js';

const afterCreation = ({ metadata }: ApiObject, seconds: number | undefined) =>
  seconds ? Date.parse(metadata.creationTimestamp ?? '') + seconds * 1000 : Infinity;

/** When a token or a code expires, in epoch milliseconds. */
export function tokenExpiry(token: ApiObject & { expiresIn?: number }): number {
  return afterCreation(token, token.expiresIn);
}

/** When a token times out through inactivity if it is never used. */
export function firstInactivityDeadline(token: ApiObject & { inactivityTimeoutSeconds?: number }): number {
  return afterCreation(token, token.inactivityTimeoutSeconds);
}
