import { randomBytes } from 'node:crypto';
import { startNats, startPostgres } from '@postern/embedded-servers';
import { ensureFile } from '@postern/files';
import { readSettings, type Settings } from '@postern/settings';
import { use } from '../use.js';
import { isDockerAvailable, natsContainer, postgresContainer } from './containers.js';
import { openSite } from './site.js';
import { query } from './sql.js';

/** The tester's own settings that say where the server programs are. */
export const programSettings = {
  POSTERN_CACHE_DIR: process.env.POSTERN_CACHE_DIR,
  POSTERN_POSTGRES_BIN: process.env.POSTERN_POSTGRES_BIN,
  POSTERN_NATS_SERVER_BIN: process.env.POSTERN_NATS_SERVER_BIN,
};

/** Real PostgreSQL and NATS: in containers if Docker is available, and otherwise embedded. */
export async function startServers(settings: Settings) {
  const hooks = { notify: () => undefined };
  const starting = (await isDockerAvailable())
    ? ([postgresContainer(), natsContainer(settings.files)] as const)
    : ([startPostgres(settings, hooks), startNats(settings, hooks)] as const);
  async function close() {
    await Promise.allSettled(starting.map(async (server) => (await server).stop()));
  }
  try {
    const [postgres, nats] = await Promise.all(starting);
    return { databaseUrl: postgres.url, natsUrl: nats.url, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The two servers with no service on them, and settings that a service could start with. */
export function useServers() {
  return use(async () => {
    const site = await openSite();
    const settings = readSettings({
      ...programSettings,
      POSTERN_DATA_DIR: site.directory,
      POSTERN_PORT: String(site.port),
    });
    await ensureFile(settings.files.sealingKeys, () => randomBytes(32).toString('base64url'));
    const { databaseUrl, natsUrl, close } = await startServers(settings);
    return {
      settings: { ...settings, databaseUrl, natsUrls: [natsUrl] },
      sql: (text: string, values?: unknown[]) => query(databaseUrl, text, values),
      close: () => close().then(() => site.close()),
    };
  });
}
