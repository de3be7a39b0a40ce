import type { PosternEvent } from '@postern/contracts';
import type { Column, Columns } from './columns.js';

export type Values = Record<string, unknown>;

/** One table of a service's projection, and how events fill it. */
export interface Table {
  readonly name: string;
  readonly columns: Record<string, Column<never>>;
  readonly primaryKey: readonly string[];
  /** The names of the kinds whose events it needs. */
  readonly kindNames: readonly string[];
  /** The rows to store and to delete for events of those kinds. No two have the same primary key. */
  changesOf(events: readonly PosternEvent[]): { stored: Values[]; deleted: Values[] };
}

export function valuesOf<Source>(columns: Columns<Source>, source: Source): Values {
  const values: Values = {};
  for (const name in columns) values[name] = columns[name]?.of(source);
  return values;
}

/** A table to which events only add rows. */
export function historyTable<Entry>({
  entriesOf,
  ...table
}: Omit<Table, 'changesOf' | 'columns'> & {
  columns: Columns<Entry>;
  entriesOf: (event: PosternEvent) => Entry[];
}): Table {
  return {
    ...table,
    changesOf(events) {
      const rows = events.flatMap(entriesOf).map((entry) => valuesOf(table.columns, entry));
      const byKey = new Map(rows.map((row) => [table.primaryKey.map((name) => row[name]).join('\0'), row]));
      return { stored: [...byKey.values()], deleted: [] };
    },
  };
}
