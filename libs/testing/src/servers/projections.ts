type Sql = (text: string) => Promise<Record<string, unknown>[]>;

/** The projections' tables with their schemas, such as `gateway.projection_1a2b3c4d_users`, that match a pattern. */
export async function projectionTables(sql: Sql, schema = '%', name = '%'): Promise<string[]> {
  const rows = await sql(
    `select schemaname || '.' || tablename as name from pg_tables
     where schemaname like '${schema}' and tablename like 'projection#_________#_${name}' escape '#' order by 1`,
  );
  return rows.map(({ name }) => String(name));
}

/** Every row of those tables, by table. */
export async function projectionRows(sql: Sql, schema?: string): Promise<Record<string, unknown[]>> {
  const contents: Record<string, unknown[]> = {};
  for (const table of await projectionTables(sql, schema))
    contents[table] = await sql(`select * from ${table} as each order by each::text`);
  return contents;
}

/** The positions of a service's projections. Reconcilers' checkpoints have longer names. */
export async function projectionPositions(sql: Sql, schema: string): Promise<number[]> {
  const rows = await sql(`select position from ${schema}.projection_checkpoints where length(name) = 8`);
  return rows.map(({ position }) => Number(position));
}
