import pg from 'pg';

/** Runs `work` while every append has to wait. It is given a way to count those that do. */
export async function withLogLocked(stack, work) {
  const lock = new pg.Client(await stack.databaseUrl());
  await lock.connect();
  try {
    await lock.query("select pg_advisory_lock(hashtextextended('postern.log', 0))");
    await work(
      async () =>
        (await lock.query("select from pg_locks where locktype = 'advisory' and not granted")).rowCount,
    );
  } finally {
    await lock.end();
  }
}
