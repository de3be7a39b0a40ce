import type { Kind } from '../kind.js';

/** The lists that a strategic patch merges, by dotted path, with the field that identifies an element. */
export type MergeKeys = ReadonlyMap<string, string>;

/** The merge key of a list of strings, which merges as a set. */
export const AS_SET = '';

export function mergeKeysOf(kind: Kind): MergeKeys {
  return new Map(
    Object.entries({
      'metadata.ownerReferences': 'uid',
      'metadata.finalizers': AS_SET,
      ...kind.mergeKeys,
    }),
  );
}
