import type { Queryable } from '@postern/database';
import type { Cursor } from '../log/cursor.js';
import { PROJECTION_PREFIX } from './layout.js';

/** For each layout and each reconciler, the last event that it has processed. */
export const CHECKPOINTS = `${PROJECTION_PREFIX}checkpoints`;

export async function readCheckpoint(
  database: Queryable,
  name: string,
  lock = '',
): Promise<Cursor | undefined> {
  const select = `select position, event_id as id from ${CHECKPOINTS} where name = $1 ${lock}`;
  return (await database.query<Cursor>(select, [name]))[0];
}

export async function saveCheckpoint(database: Queryable, name: string, { position, id }: Cursor) {
  await database.query(
    `insert into ${CHECKPOINTS} values ($1, $2, $3) on conflict (name) do update set position = $2, event_id = $3`,
    [name, position, id],
  );
}
