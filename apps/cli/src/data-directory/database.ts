import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { anyFreePort, runningDatabaseUrl, startPostgres } from '@postern/embedded-servers';
import type { Maintenance } from '@postern/event-store';
import { createLogger } from '@postern/runtime';
import type { Settings } from '@postern/settings';
import { CommandError } from '../command-error.js';
import { Lifetime, notify } from '../launcher/lifetime.js';
import { lockDataDirectory } from './lock.js';
import { requireUsableDirectory } from './format.js';

export function maintenanceOf(databaseUrl: string, settings: Settings): Maintenance {
  return { databaseUrl, logger: createLogger('cli', settings) };
}

/** Runs `work` on the external database, or else on the embedded one, which is started if it is not running. */
export async function withDatabase<Result>(
  settings: Settings,
  work: (maintenance: Maintenance) => Promise<Result>,
): Promise<Result> {
  await requireUsableDirectory(settings.dataDir);
  const url = settings.databaseUrl ?? (await runningDatabaseUrl(settings));
  if (url) return work(maintenanceOf(url, settings));
  if (!existsSync(join(settings.dataDir, 'postgres')))
    throw new CommandError(
      `${settings.dataDir} holds no database: set POSTERN_DATA_DIR or POSTERN_DATABASE_URL`,
    );

  const lifetime = new Lifetime();
  try {
    lifetime.onStop(await lockDataDirectory(settings.dataDir));
    const server = await lifetime.add(startPostgresOnFreePort(settings));
    return await work(maintenanceOf(server.url, settings));
  } finally {
    await lifetime.shutdown();
  }
}

/** Uses any free port, since another stack may be using the configured one. */
export async function startPostgresOnFreePort(settings: Readonly<Settings>) {
  return startPostgres({ ...settings, postgresPort: await anyFreePort() }, { notify });
}
