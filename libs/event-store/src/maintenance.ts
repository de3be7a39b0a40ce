import { isStatusError } from '@postern/api';
import { Database, migrate, schemaOf } from '@postern/database';
import { type Logger, type ServiceName } from '@postern/runtime';
import { StartError } from '@postern/settings';
import { LOG_MIGRATIONS, LOG_SCHEMA } from './log/log-migrations.js';

/** Where an operator's command works. Its role may read and change every schema. */
export interface Maintenance {
  databaseUrl: string;
  logger: Logger;
}

/** Migrates the log's schema, or refuses a newer one, and then runs `work`. No service need be running. */
export async function withLogDatabase<Result>(
  { databaseUrl, logger }: Maintenance,
  service: ServiceName | undefined,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = new Database(databaseUrl, service ? schemaOf(service) : LOG_SCHEMA, logger);
  try {
    await migrate(database, LOG_SCHEMA, LOG_MIGRATIONS);
    return await work(database);
  } catch (error) {
    if (!isStatusError(error) || !(error.cause instanceof Error)) throw error;
    throw new StartError(
      `the database failed: ${error.cause.message || String(Reflect.get(error.cause, 'code'))}`,
    );
  } finally {
    await database.close();
  }
}

/** For a transaction that also waits for a file or a pipe, however slow. */
export const NO_IDLE_TIMEOUT = 'set local idle_in_transaction_session_timeout = 0';
