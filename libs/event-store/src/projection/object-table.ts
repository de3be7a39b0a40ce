import { selectableText, servedAs, type ApiObject, type Kind, type ObjectMeta } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { sizeOf } from '../log/object-size.js';
import type { Filter, Query, Reference } from '../queries/query.js';
import { asKey, column, snakeCase, type Columns, type ValuesOf } from './columns.js';
import { valuesOf, type Table, type Values } from './table.js';

/** Larger ones would be compressed, and a selector would unpack them once for each of its requirements. */
const MAX_LABEL_BYTES = 1_500;

/** The labels, unless they are too many for the column, or hold what jsonb refuses. */
function labelsOf({ metadata: { labels = {} } }: ApiObject): object | undefined {
  const json = JSON.stringify(labels);
  return json.length <= MAX_LABEL_BYTES && !json.includes('\\u') ? labels : undefined;
}

/** Of the object's last event. */
export const POSITION = column.number(({ metadata }: ApiObject) => Number(metadata.resourceVersion ?? 0));

/** A row holds no body. It points at the event that has it. */
const COMMON_COLUMNS: Columns<ApiObject> = {
  namespace: column.name(({ metadata }) => metadata.namespace ?? ''),
  name: column.name(({ metadata }) => metadata.name),
  position: POSITION,
  bytes: column.number(sizeOf),
  labels: { type: 'jsonb', isLarge: true, of: labelsOf },
  hasManyLabels: column.flag((object) => !labelsOf(object)),
};

/** The column of a field that selectors may name: `status.phase` is in `statusPhase`. */
export const columnOfField = (field: string) =>
  field.replace(/^metadata\./, '').replace(/\.(.)/g, (_, first: string) => first.toUpperCase());

function selectableColumns(kind: Kind): Columns<ApiObject> {
  return Object.fromEntries(
    (kind.selectableFields ?? []).map((field) => {
      const path = field.split('.');
      return [
        columnOfField(field),
        column.key((object: ApiObject) => selectableText(servedAs(kind, object), path)),
      ];
    }),
  );
}

interface Summary {
  columns: readonly string[];
  of(row: Reference): ApiObject;
}

export type RowOf<T extends { rowOf(object: never): unknown }> = ReturnType<T['rowOf']>;

/** The live objects of one kind, with their labels, their selectable fields, and the columns that a service adds. */
export class ObjectTable<
  T extends ApiObject = ApiObject,
  C extends Columns<T> = Columns<T>,
> implements Table {
  readonly name: string;
  readonly columns: Columns<T>;
  readonly primaryKey = ['namespace', 'name'];
  readonly kindNames: readonly string[];
  /** Those that queries return. */
  readonly smallColumns: Columns<T>;
  summary: Summary | undefined;

  constructor(
    readonly kind: Kind<T>,
    own?: C,
  ) {
    this.name = kind.plural;
    this.kindNames = [kind.kind];
    this.columns = { ...COMMON_COLUMNS, ...selectableColumns(kind), ...own };
    this.smallColumns = Object.fromEntries(
      Object.entries(this.columns).filter(([, { isLarge }]) => !isLarge),
    );
  }

  /** Lets a starting service load its in-memory indexes from these columns, without reading whole objects. */
  withSummary<Name extends keyof C & string>(
    columns: readonly Name[],
    summarize: (metadata: ObjectMeta, row: Pick<ValuesOf<C>, Name>) => ApiObject,
  ): this {
    this.summary = {
      columns: ['namespace', 'name', 'position', ...columns],
      of(row) {
        const metadata = {
          name: row.name,
          namespace: row.namespace || undefined,
          resourceVersion: String(row.position),
        };
        return summarize(metadata, row as Reference & ValuesOf<C>);
      },
    };
    return this;
  }

  changesOf(events: readonly PosternEvent[]): { stored: Values[]; deleted: Values[] } {
    const changes = { stored: [] as Values[], deleted: [] as Values[] };
    for (const { change, object } of new Map(events.map(({ subject, data }) => [subject, data])).values()) {
      const { namespace = '', name } = object.metadata;
      if (change === 'deleted') changes.deleted.push({ namespace, name });
      else changes.stored.push(valuesOf(this.columns, object as T));
    }
    return changes;
  }

  /** What a query would return for this object. */
  rowOf(object: T): Reference & ValuesOf<C> {
    return valuesOf(this.smallColumns, object) as Reference & ValuesOf<C>;
  }

  /** The objects, in one namespace or in all, that have these keys in these columns. */
  where(keys: { [Name in keyof C]?: string }, namespace?: string): Query<T, Reference & ValuesOf<C>> {
    const wanted = Object.entries(keys as Record<string, string>).map(([name, text]) => ({
      name,
      key: asKey(text),
      of: this.columns[name],
    }));
    return {
      table: this,
      namespace,
      // Not MikroORM's `$contains`, which takes the text NULL for no value.
      filters: wanted.map(({ name, key, of }): Filter =>
        of?.type === 'text[]' ? [`${snakeCase(name)} @> array[?]`, key] : { [name]: key },
      ),
      matches: (object) => wanted.every(({ key, of }) => [of?.of(object)].flat().includes(key)),
    };
  }

  /** The objects whose number in this column is at most `limit`. */
  upTo(name: keyof C & string, limit: number): Query<T, Reference & ValuesOf<C>> {
    return {
      table: this,
      filters: [{ [name]: { $lte: limit } }],
      matches: (object) => Number(this.columns[name]?.of(object)) <= limit,
    };
  }

  /** The objects that have a key in this column, but not this one. */
  whereNot(name: keyof C & string, text: string, namespace?: string): Query<T, Reference & ValuesOf<C>> {
    const key = asKey(text);
    return {
      table: this,
      namespace,
      // Two ranges, which an index can answer.
      filters: [{ $or: [{ [name]: { $lt: key } }, { [name]: { $gt: key } }] }],
      matches: (object) => (this.columns[name]?.of(object) ?? key) !== key,
    };
  }
}
