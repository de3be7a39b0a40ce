import { ANNOTATIONS } from '@postern/api';
import type { Binding } from './model.js';

export const EXPIRES_AT = ANNOTATIONS.expiresAt;

/** The expiry of a binding without the annotation. A decision at `NEVER - 1` finds only such bindings. */
export const NEVER = Number.MAX_SAFE_INTEGER;

const RFC_3339 = /^(\d{4}-\d\d-\d\d)T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/i;

/** When a binding expires, in epoch milliseconds. A malformed time is treated as already expired. */
export function expiryOf({ metadata }: Pick<Binding, 'metadata'>): number {
  const text = metadata.annotations?.[EXPIRES_AT];
  if (text === undefined) return NEVER;
  const day = RFC_3339.exec(text)?.[1];
  const instant = Date.parse(text);
  // Date.parse alone takes "March 2999", and rolls 30 February over.
  const wellFormed = day && !Number.isNaN(instant) && new Date(day).toISOString().startsWith(day);
  return wellFormed ? instant : 0;
}
