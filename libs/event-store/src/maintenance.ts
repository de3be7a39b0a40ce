import { Database, explainFailure, migrate, schemaOf } from '@postern/database';
import { type Logger, type ServiceName } from '@postern/runtime';
import { LOG_MIGRATIONS, LOG_SCHEMA } from './log/log-migrations.js';

/** Where an operator's command works. Its role may read and change every schema. */
export interface Maintenance {
  databaseUrl: string;
  logger: Logger;
  /** The command only reads, so a standby will do. */
  readOnly?: boolean;
}

/** Migrates the log's schema, or refuses a newer one, and then runs `work`. No service need be running. */
export async function withLogDatabase<Result>(
  { databaseUrl, logger, readOnly }: Maintenance,
  service: ServiceName | undefined,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = new Database(databaseUrl, service ? schemaOf(service) : LOG_SCHEMA, logger, { readOnly });
  try {
    await database.check();
    await migrate(database, LOG_SCHEMA, LOG_MIGRATIONS);
    const result = await work(database);
    for (const warning of database.warnings) logger.warn(warning);
    return result;
  } catch (error) {
    throw explainFailure(error, database.url)?.error ?? error;
  } finally {
    await database.close();
  }
}

/** For a transaction that also waits for a file or a pipe, however slow. */
export const NO_IDLE_TIMEOUT = 'set local idle_in_transaction_session_timeout = 0';
