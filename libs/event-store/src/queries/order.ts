import type { Reference } from './query.js';

const SURROGATE = /[\ud800-\udfff]/;

/** By UTF-8 bytes, as the tables are. JavaScript's own order differs only for surrogates. */
function compareTexts(a: string, b: string): number {
  if (a === b) return 0;
  if (SURROGATE.test(a) || SURROGATE.test(b)) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return a < b ? -1 : 1;
}

export type SortKey = Pick<Reference, 'namespace' | 'name'> & { position?: number };

export interface Order {
  columns: readonly (keyof SortKey)[];
  compare: (a: SortKey, b: SortKey) => number;
}

export const BY_NAME: Order = {
  columns: ['namespace', 'name'],
  compare: (a, b) => compareTexts(a.namespace, b.namespace) || compareTexts(a.name, b.name),
};

export const OLDEST_FIRST: Order = {
  columns: ['position'],
  compare: (a, b) => (a.position ?? 0) - (b.position ?? 0),
};
