import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { anyFreePort, runningDatabaseUrl, startPostgres } from '@postern/embedded-servers';
import type { Maintenance } from '@postern/event-store';
import { createLogger } from '@postern/runtime';
import type { Settings } from '@postern/settings';
import { CommandError } from '../command-error.js';
import { Lifetime, notify } from '../launcher/lifetime.js';
import { claimDataDirectory } from './claim.js';
import { requireUsableDirectory } from './format.js';

export function maintenanceOf(databaseUrl: string, settings: Settings): Maintenance {
  return { databaseUrl, logger: createLogger('cli', settings) };
}

/** Runs `work` on the external database, else on the embedded one, which is started for it if need be. */
export async function withStoredData<Result>(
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
    lifetime.onStop(await claimDataDirectory(settings.dataDir));
    const server = await lifetime.own(startPostgresAside(settings));
    return await work(maintenanceOf(server.url, settings));
  } finally {
    await lifetime.end();
  }
}

/** On any free port, since another stack may have the configured one. */
export async function startPostgresAside(settings: Settings) {
  return startPostgres({ ...settings, postgresPort: await anyFreePort() }, { notify });
}
