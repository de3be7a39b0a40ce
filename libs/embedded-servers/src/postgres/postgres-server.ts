import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ensurePasswordFile, readTextIfPresent } from '@postern/files';
import { type Settings, StartError } from '@postern/settings';
import { LOOPBACK } from '../ports.js';
import { readPidFile } from '../processes/pid-file.js';
import { type EmbeddedServer, type ServerHooks, supervise } from '../processes/supervisor.js';
import { clusterAccess } from './cluster-access.js';
import { createCluster, POSTERN } from './create-cluster.js';
import { postgresPrograms } from './programs.js';

/** Runs a durable PostgreSQL on `<data directory>/postgres`, which it creates the first time. */
export async function startPostgres(settings: Settings, hooks: ServerHooks): Promise<EmbeddedServer> {
  const { dataDir, postgresPort: port } = settings;
  const folder = join(dataDir, 'postgres');
  const lockFile = join(folder, 'postmaster.pid');
  const programs = await postgresPrograms(settings, hooks.notify);
  const password = await ensurePassword(settings);

  async function prepare() {
    if (!existsSync(folder)) await createCluster(folder, programs, password);
    // The process in the lock file is gone, but another process may have its pid by now.
    await rm(lockFile, { force: true });
    const { path, options } = await clusterAccess(folder);
    const flags = Object.entries({
      port,
      listen_addresses: LOOPBACK,
      unix_socket_directories: '',
      max_connections: 200,
      // Failed statements are not logged: their clients report them, and they may contain values.
      log_min_messages: 'log',
      log_min_error_statement: 'panic',
      log_checkpoints: 'off',
    }).map(([name, value]) => `--${name}=${value}`);
    return { command: [join(programs, 'postgres'), '-D', path, ...flags], options };
  }

  // The server's state is a line of its lock file, which is also what `pg_ctl --wait` reads.
  const isReady = async () => /^ready\s*$/m.test((await readTextIfPresent(lockFile)) ?? '');

  return {
    url: await embeddedDatabaseUrl(settings),
    stop: await supervise({ name: 'postgres', dataDir, port, prepare, isReady }, hooks),
  };
}

export async function embeddedDatabaseUrl(settings: Settings): Promise<string> {
  const password = encodeURIComponent(await ensurePassword(settings));
  // With its own mode, so that PGSSLMODE and the like, which are meant for other servers, do not apply.
  return `postgres://${POSTERN}:${password}@${LOOPBACK}:${settings.postgresPort}/${POSTERN}?sslmode=disable`;
}

/** The URL of this directory's embedded server, with the port that it really uses. Undefined if it is not running. */
export async function runningDatabaseUrl(settings: Readonly<Settings>): Promise<string | undefined> {
  if (!(await readPidFile(join(settings.dataDir, 'run', 'postgres.pid')))) return undefined;
  const port = (await readTextIfPresent(join(settings.dataDir, 'postgres', 'postmaster.pid')))?.split(
    '\n',
  )[3];
  return port && embeddedDatabaseUrl({ ...settings, postgresPort: Number(port) });
}

async function ensurePassword({ dataDir }: Settings): Promise<string> {
  const [file, cluster] = [join(dataDir, 'keys', 'postgres.password'), join(dataDir, 'postgres')];
  if (existsSync(cluster) && !existsSync(file))
    throw new StartError(`${file} is missing, and the database in ${cluster} needs it: restore it`);
  return ensurePasswordFile(file);
}
