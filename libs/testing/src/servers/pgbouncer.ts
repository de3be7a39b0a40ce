import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { clusterAccess, LOOPBACK } from '@postern/embedded-servers';
import { closedPort } from '../identity-providers/loopback.js';
import { programPath } from '../programs/needs.js';
import { passwordOf } from './postgres-15.js';
import { startLoggingServer } from './server-process.js';
import { query } from './sql.js';

interface Options {
  postgresPort: number;
  /** The role that may log in and administer it. Each name below leads to the database of this name. */
  role: string;
  /** The names that clients give, each with the settings of its pool. */
  databases: Record<string, string>;
}

/** Debian's PgBouncer, with its default settings. */
export async function startPgBouncer({ postgresPort, role, databases }: Options) {
  const directory = await mkdtemp(join(tmpdir(), 'postern-pgbouncer-'));
  const port = await closedPort();
  const lines = [
    '[databases]',
    ...Object.entries(databases).map(
      ([name, pool]) => `${name} = host=${LOOPBACK} port=${postgresPort} dbname=${role} ${pool}`,
    ),
    '[pgbouncer]',
    `listen_addr = ${LOOPBACK}`,
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = scram-sha-256',
    'auth_file = users',
    `admin_users = ${role}`,
  ];
  await writeFile(join(directory, 'pgbouncer.ini'), `${lines.join('\n')}\n`);
  await writeFile(join(directory, 'users'), `"${role}" "${passwordOf(role)}"\n`);
  // Like PostgreSQL, it refuses to run as root.
  const { options } = await clusterAccess(directory);
  const server = await startLoggingServer(programPath('pgbouncer'), ['pgbouncer.ini'], options, /process up/);
  const url = (database: string) => `postgres://${role}:${passwordOf(role)}@${LOOPBACK}:${port}/${database}`;

  return {
    url,
    /** Changes a setting while it runs. */
    set: (name: string, value: string) => query(url('pgbouncer'), `set ${name} = '${value}'`),
    async close() {
      await server.stop('SIGKILL');
      await rm(directory, { recursive: true });
    },
  };
}
