import type { Queryable } from '@postern/database';
import type { SealedRow } from './sealed-values.js';
import type { SealingKeys } from './sealing-keys.js';

const BATCH_ROWS = 500;
const BATCH_BYTES = 8 * 1024 * 1024;
/** Well within the caller's RPC timeout. */
const WORK_MS = 3_000;

/** Moves a service's sealed values to the current key. Their ids stay, so no object changes. */
export async function reseal(database: Queryable, keys: SealingKeys, { dryRun = false } = {}) {
  const deadline = Date.now() + WORK_MS;
  let resealed = 0;
  while (!dryRun && Date.now() < deadline) {
    const count = await resealBatch(database, keys);
    if (count === 0) break;
    resealed += count;
  }
  const keyId = keys.currentId;
  const [left] = await database.query<{ count: number }>(
    'select count(*) from sealed_values where key_id <> $1',
    [keyId],
  );
  return { keyId, resealed, remaining: left?.count ?? 0 };
}

async function resealBatch(database: Queryable, keys: SealingKeys): Promise<number> {
  const rows = await database.query<SealedRow>(
    `select id, key_id as "keyId", ciphertext as bytes from (
       select *, sum(octet_length(ciphertext)) over (rows unbounded preceding) as bytes_so_far
       from sealed_values where key_id <> $1 limit $2
     ) as batch where bytes_so_far <= $3`,
    [keys.currentId, BATCH_ROWS, BATCH_BYTES],
  );
  const sealed = rows.map((row) => keys.seal(keys.open(row, row.id), row.id));
  // A row that an append is erasing is skipped: waiting for it could deadlock with that append.
  const updated = await database.query(
    `update sealed_values set key_id = new.key_id, ciphertext = new.ciphertext
     from unnest($1::text[], $2::text[], $3::bytea[]) as new (id, key_id, ciphertext)
     where sealed_values.id = new.id
       and new.id in (select id from sealed_values where id = any ($1) for update skip locked)
     returning new.id`,
    [rows.map(({ id }) => id), sealed.map(({ keyId }) => keyId), sealed.map(({ bytes }) => bytes)],
  );
  return updated.length;
}
