import { createHash } from 'node:crypto';
import { EntitySchema, MikroORM, type EntityManager } from '@mikro-orm/postgresql';
import type { Queryable } from '@postern/database';
import type { Query } from '../queries/query.js';
import { snakeCase, type Column } from './columns.js';
import type { Table, Values } from './table.js';

/** A table with this prefix can be rebuilt from the log. */
export const PROJECTION_PREFIX = 'projection_';

const PROPERTY_TYPES = {
  text: 'text',
  'text[]': 'array',
  bigint: 'number',
  boolean: 'boolean',
  jsonb: 'json',
};

function digestOf(tables: readonly Table[]): string {
  const shapes = tables.map(({ name, kindNames, columns }) => [name, kindNames, columns]);
  return createHash('sha256').update(JSON.stringify(shapes)).digest('hex').slice(0, 8);
}

function propertyOf(name: string, { type }: Column<never>, primary: boolean) {
  // The order of bytes is the same in every database, and is that of Kubernetes' lists.
  const columnType = type === 'text' ? 'text collate "C"' : type;
  const fieldName = snakeCase(name);
  return {
    type: PROPERTY_TYPES[type],
    columnType,
    fieldName,
    primary,
    nullable: !primary,
    autoincrement: false,
  };
}

function entityOf({ name, columns, primaryKey }: Table, tableName: string): EntitySchema {
  const all = Object.entries(columns);
  const indexes = all
    .filter(([, { isIndexed }]) => isIndexed)
    .map(([property, { type, thenBy }]) => {
      const [field, method] = [snakeCase(property), type === 'text[]' ? 'gin' : 'btree'];
      const order = thenBy ? `, "${snakeCase(thenBy)}"` : '';
      const expression = `create index on ${tableName} using ${method} ("${field}"${order}) where "${field}" is not null`;
      return { name: `${name}_${field}`, expression };
    });
  const properties = all.map(
    ([key, each]) => [key, propertyOf(key, each, primaryKey.includes(key))] as const,
  );
  return new EntitySchema({ name, tableName, indexes, properties: Object.fromEntries(properties) });
}

/**
 * A service's tables as MikroORM entities. Their names hold a digest of their shape, so each version of the
 * service has its own. MikroORM writes the SQL, and it runs on the service's pools, with their limits.
 */
export class Layout {
  readonly id: string;
  readonly kindNames: readonly string[];
  private readonly em: EntityManager;

  constructor(readonly tables: readonly Table[]) {
    this.id = digestOf(tables);
    this.kindNames = [...new Set(tables.flatMap(({ kindNames }) => kindNames))];
    const entities = tables.map((table) => entityOf(table, this.nameOf(table)));
    this.em = MikroORM.initSync({ entities, dbName: 'unused', connect: false, allowGlobalContext: true }).em;
  }

  nameOf({ name }: Pick<Table, 'name'>): string {
    return `${PROJECTION_PREFIX}${this.id}_${name}`;
  }

  createSql(): Promise<string> {
    return this.em
      .getPlatform()
      .getSchemaGenerator(this.em.getDriver(), this.em)
      .getCreateSchemaSQL({ wrap: false });
  }

  /** The rows that match a query, with these columns under their own names. */
  selectSql(
    { table, namespace, filters }: Omit<Query, 'matches'>,
    columns: readonly string[],
    page?: { order: readonly string[]; after?: readonly unknown[]; limit: number },
  ): string {
    const builder = this.em.createQueryBuilder<Values>(table.name).select(columns as string[]);
    for (const filter of filters) {
      if (Array.isArray(filter)) builder.andWhere(filter[0], filter.slice(1));
      else builder.andWhere(filter);
    }
    // Without it, a name or an order could not use the primary key.
    if (namespace !== undefined || !table.kind.namespaced) builder.andWhere({ namespace: namespace ?? '' });

    if (page?.after) builder.andWhere(`(${page.order.join()}) > (?)`, [page.after]);
    if (page) builder.orderBy(page.order.map((name) => ({ [name]: 'asc' as const }))).limit(page.limit);
    const named = columns.map((name) => `"${snakeCase(name)}" as "${name}"`);
    return `select ${named.join()} from (${builder.getFormattedQuery()}) as selected`;
  }

  /** In one statement, and with bound values: MikroORM's own would escape each of them, which stalls the process. */
  async write(transaction: Queryable, table: Table, { stored, deleted }: ReturnType<Table['changesOf']>) {
    const name = this.nameOf(table);
    const columns = Object.entries(table.columns);
    const shape = columns.map(([property, { type }]) => `"${property}" ${type}`).join();
    const fields = columns.map(([property]) => `"${snakeCase(property)}"`);
    const key = table.primaryKey.join();
    const others = fields.filter((field) => !table.primaryKey.includes(field.slice(1, -1)));
    const update = `update set ${others.map((field) => `${field} = excluded.${field}`).join()}`;
    await transaction.query(
      `with deleted as (
         delete from ${name} where (${key}) in (select ${key} from json_to_recordset($2) as gone (${shape}))
       )
       insert into ${name} (${fields.join()}) select * from json_to_recordset($1) as new (${shape})
       on conflict (${key}) do ${others.length > 0 ? update : 'nothing'}`,
      [JSON.stringify(stored), JSON.stringify(deleted)],
    );
  }
}
