import type { Kind } from '../kind.js';

/** The lists that a strategic patch merges, by dotted path, with the field that identifies an element. */
export type MergeKeys = ReadonlyMap<string, string>;

/** The key of a list of strings, which merges as a set. */
export const ITSELF = '';

export function mergeKeysOf(kind: Kind): MergeKeys {
  return new Map(
    Object.entries({ 'metadata.ownerReferences': 'uid', 'metadata.finalizers': ITSELF, ...kind.mergeKeys }),
  );
}
