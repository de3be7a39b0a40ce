import { setTimeout as sleep } from 'node:timers/promises';
import { StartError, type Logger } from '@postern/runtime';
import pg from 'pg';
import type { Database } from './database.js';

const RETRY_MS = 500;
/** SQLSTATE classes that waiting does not mend: invalid authorization, invalid database name. */
const WRONG_SETTING = /^(28|3D)/;

export async function waitForDatabase(database: Database, logger: Logger): Promise<void> {
  for (;;) {
    try {
      await database.query('select 1');
      return;
    } catch (error) {
      const err = error instanceof Error ? error.cause : error;
      if (err instanceof pg.DatabaseError && WRONG_SETTING.test(err.code ?? '')) {
        throw new StartError(`POSTERN_DATABASE_URL: ${err.message}`);
      }
      logger.warn({ err }, 'waiting for PostgreSQL');
      await sleep(RETRY_MS);
    }
  }
}
