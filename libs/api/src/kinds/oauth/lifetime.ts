import type { ApiObject } from '../../object.js';

const afterCreation = ({ metadata }: ApiObject, seconds: number | undefined) =>
  seconds ? Date.parse(metadata.creationTimestamp ?? '') + seconds * 1000 : Infinity;

/** When a token or a code ends, in epoch milliseconds. */
export function tokenExpiry(token: ApiObject & { expiresIn?: number }): number {
  return afterCreation(token, token.expiresIn);
}

/** When a token lapses if it is never used. */
export function firstLapse(token: ApiObject & { inactivityTimeoutSeconds?: number }): number {
  return afterCreation(token, token.inactivityTimeoutSeconds);
}
