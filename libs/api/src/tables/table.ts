import { maskControls } from '../control-characters.js';
import type { Column, Kind } from '../kind.js';
import type { ApiObject } from '../object.js';
import { AGE } from './age.js';

export interface TableOptions {
  /** What each row carries beside its cells. kubectl needs the metadata for `-A` and for labels. */
  includeObject?: 'None' | 'Metadata' | 'Object';
  now: number;
  version?: 'v1' | 'v1beta1';
  /** The list's own, with its resourceVersion and `continue`. */
  metadata: object;
}

export interface Table {
  kind: 'Table';
  apiVersion: string;
  metadata: object;
  columnDefinitions: { name: string; type: string; format: string; description: string; priority: number }[];
  rows: { cells: (string | number)[]; object?: object }[];
}

const NAME: Column<ApiObject> = { name: 'Name', cell: ({ metadata }) => metadata.name };

const printableCell = (cell: string | number) =>
  typeof cell === 'string' ? maskControls(cell, 'displayLine') : cell;

/** What `kubectl get` prints. */
export function toTable<T extends ApiObject>(
  kind: Kind<T>,
  objects: readonly T[],
  options: TableOptions,
): Table {
  const { includeObject = 'Metadata', now, version = 'v1', metadata } = options;
  const apiVersion = `meta.k8s.io/${version}`;
  const columns: Column<T>[] = [NAME, ...(kind.columns ?? [AGE])];
  const carried = {
    None: () => ({}),
    Metadata: (object: T) => ({
      object: { kind: 'PartialObjectMetadata', apiVersion, metadata: object.metadata },
    }),
    Object: ({ sealed, ...object }: T) => ({ object }),
  }[includeObject];

  return {
    kind: 'Table',
    apiVersion,
    metadata,
    columnDefinitions: columns.map((column) => ({
      name: column.name,
      type: column.type ?? 'string',
      format: column === NAME ? 'name' : '',
      description: '',
      priority: column.wide ? 1 : 0,
    })),
    rows: objects.map((object) => ({
      cells: columns.map((column) => printableCell(column.cell(object, now))),
      ...carried(object),
    })),
  };
}

/** A watch's bookmark. Its row is blank, and carries the annotation that ends the initial events. */
export function bookmarkTable(kind: Kind, { metadata }: ApiObject, options: TableOptions): Table {
  const table = toTable(kind, [], options);
  const cells = table.columnDefinitions.map(({ type }) => (type === 'integer' ? 0 : ''));
  const object = { kind: 'PartialObjectMetadata', apiVersion: table.apiVersion, metadata };
  return { ...table, rows: [{ cells, object }] };
}
