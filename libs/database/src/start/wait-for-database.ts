import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@postern/runtime';
import type { Database } from '../database.js';
import { explainFailure } from './explain-failure.js';

const RETRY_MS = 500;
/** How many retries pass before the same reason is logged again. */
const RETRIES_PER_LINE = 60;
const ATTEMPTS = 5;

type Checked = Pick<Database, 'check' | 'url' | 'warnings'>;

/** Runs `work` when the database answers, and again if a restart or a slow connection cuts it off. */
export async function onceDatabaseAnswers<Result>(
  database: Checked,
  logger: Logger,
  work: () => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    await waitForDatabase(database, logger);
    try {
      const result = await work();
      for (const warning of database.warnings) logger.warn(warning);
      return result;
    } catch (err) {
      const failure = explainFailure(err, database.url);
      if (failure?.passes === false || attempt === ATTEMPTS) throw failure?.error ?? err;
      logger.warn({ err }, 'could not open the database; trying again');
    }
  }
}

async function waitForDatabase(database: Checked, logger: Logger): Promise<void> {
  let logged: string | undefined;
  for (let retry = 0; ; retry++) {
    try {
      await database.check();
      return;
    } catch (error) {
      const failure = explainFailure(error, database.url);
      if (!failure?.passes) throw failure?.error ?? error;
      const reason = failure.error.message;
      if (reason !== logged || retry % RETRIES_PER_LINE === 0)
        logger.warn({ reason }, 'waiting for PostgreSQL');
      logged = reason;
      await sleep(RETRY_MS);
    }
  }
}
