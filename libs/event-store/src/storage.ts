import { KINDS, Namespace, type Kind } from '@postern/api';
import type { Migration, Queryable } from '@postern/database';
import type { ServiceName } from '@postern/runtime';
import { dependentsTable } from './projection/dependents-table.js';
import { ObjectTable } from './projection/object-table.js';
import type { Table } from './projection/table.js';
import type { MemoryIndex } from './view/memory.js';
import type { ViewDefinition } from './view/view.js';

const DEFAULT_CACHE_BYTES = 2 * 1024 * 1024;

/** What a service keeps, in its schema and in memory. */
export interface Storage {
  /** Its projection. A kind that it owns or keeps in memory gets a plain table, unless one is listed. */
  tables?: readonly Table[];
  /** Kinds outside projects whose whole objects it keeps in memory. */
  inMemory?: readonly Kind[];
  indexes?: readonly MemoryIndex[];
  /** Further kinds whose events it follows, for its triggers and its cache. Namespace is always one. */
  follows?: readonly Kind[];
  cacheBytes?: number;
  /** For its tables other than the projection. */
  migrations?: readonly Migration[];
  /** Runs at the end of the transaction of `postern restore`, outside its own schema. It may return a note to print. */
  afterRestore?: (transaction: Queryable) => Promise<string | undefined>;
}

export const isObjectTable = (table: Table): table is ObjectTable => table instanceof ObjectTable;

export function tablesOf(
  service: ServiceName,
  { tables = [], inMemory = [], indexes = [] }: Storage,
): Table[] {
  const owned = KINDS.filter(({ owner, storage }) => owner === service && storage.type === 'log');
  const plain = new Set([...owned, ...inMemory, ...indexes.flatMap(({ kinds }) => kinds)]);
  for (const { kind } of tables.filter(isObjectTable)) plain.delete(kind);
  const dependents = owned.length > 0 ? [dependentsTable(owned)] : [];
  return [...tables, ...[...plain].map((kind) => new ObjectTable(kind)), ...dependents];
}

export function viewOf(tables: readonly Table[], storage: Storage): ViewDefinition {
  const { inMemory = [], indexes = [], follows = [], cacheBytes = DEFAULT_CACHE_BYTES } = storage;
  const cachedOnWrite = [Namespace, ...tables.filter(isObjectTable).map(({ kind }) => kind)];
  return { inMemory, indexes, cacheBytes, cachedOnWrite, kinds: [...cachedOnWrite, ...follows] };
}
