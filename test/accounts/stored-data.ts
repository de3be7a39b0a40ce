import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';

/** Every row of every table, by table. Bytes are shown as text, so that a search also looks inside them. */
export async function tablesOf(stack) {
  const tables = await stack.sql(
    `select format('%I.%I', table_schema, table_name) as name from information_schema.tables
     where table_type = 'BASE TABLE' and table_schema not in ('pg_catalog', 'information_schema')`,
  );
  const show = (value) => (Buffer.isBuffer(value) ? value.toString('latin1') : JSON.stringify(value));
  const contents = {};
  for (const { name } of tables) {
    const rows = await stack.sql(`select * from ${name}`);
    contents[name] = rows.flatMap((row) => Object.values(row).map(show)).join('\n');
  }
  return contents;
}

export async function filesBelow(directory) {
  const entries = await readdir(directory, { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  // A server may replace a file at any moment.
  const contents = await Promise.all(paths.map((path) => readFile(path, 'latin1').catch(() => '')));
  return contents.join('\n');
}

/** The value, and its base64 form at each of the three offsets that it can have inside a longer text. */
export function spellingsOf(value) {
  const encodings = [0, 1, 2].flatMap((offset) =>
    ['base64', 'base64url'].map((encoding) =>
      Buffer.from(' '.repeat(offset) + value)
        .toString(encoding)
        .slice(4, -4),
    ),
  );
  return [value, ...encodings];
}
