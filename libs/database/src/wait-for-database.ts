import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@postern/runtime';
import { StartError } from '@postern/settings';
import pg from 'pg';
import type { Queryable } from './database.js';

const RETRY_MS = 500;
const ATTEMPTS = 5;
/** SQLSTATE classes that waiting does not fix: invalid authorization, invalid database name. */
const WRONG_SETTING = /^(28|3D)/;

/** Runs `work` when the database answers, and again if a restart or a slow connection cuts it off. */
export async function onceDatabaseAnswers<Result>(
  database: Queryable,
  logger: Logger,
  work: () => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    await waitForDatabase(database, logger);
    try {
      return await work();
    } catch (err) {
      if (err instanceof StartError || attempt === ATTEMPTS) throw err;
      logger.warn({ err }, 'could not open the database; trying again');
    }
  }
}

async function waitForDatabase(database: Queryable, logger: Logger): Promise<void> {
  for (;;) {
    try {
      await database.query('select 1');
      return;
    } catch (error) {
      const err = error instanceof Error ? error.cause : error;
      const why = wrongSettingIn(err);
      if (why) throw new StartError(`POSTERN_DATABASE_URL: ${why}`);
      logger.warn({ err }, 'waiting for PostgreSQL');
      await sleep(RETRY_MS);
    }
  }
}

function wrongSettingIn(error: unknown): string | undefined {
  if (error instanceof pg.DatabaseError)
    return WRONG_SETTING.test(error.code ?? '') ? error.message : undefined;
  // The driver gives up these logins itself, and leaves their connections open: retries would use up the server's.
  if (!(error instanceof Error && error.message.startsWith('SASL:'))) return undefined;
  return error.message.includes('client password')
    ? 'the server asks for a password: put it in the URL, or set POSTERN_DATABASE_PASSWORD_FILE'
    : error.message;
}
