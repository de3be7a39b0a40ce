import { execFile } from 'node:child_process';
import { chown, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { clusterAccess, LOOPBACK } from '@postern/embedded-servers';
import { closedPort } from '../identity-providers/loopback.js';
import type { KeyPair } from '../identity-providers/test-authority.js';
import { programPath } from '../programs/needs.js';
import { startLoggingServer } from './server-process.js';
import { query } from './sql.js';

/** Debian's, which is not on PATH. */
export const POSTGRES_15 = process.env.POSTGRES_15_BIN || '/usr/lib/postgresql/15/bin/postgres';

interface Options {
  /** The server's certificate, and the CA of its clients'. */
  tls?: { server: KeyPair; clientCa: string };
  /** Lines of pg_hba.conf, before the one that asks everyone for a password. */
  rules?: string[];
}

export const passwordOf = (role: string) => `secret-of-${role}`;

/** A PostgreSQL that Postern did not set up. It logs every DDL statement. */
export async function startPostgres15({ tls, rules = [] }: Options = {}) {
  const program = programPath(POSTGRES_15);
  const directory = await mkdtemp(join(tmpdir(), 'postern-postgres-15-'));
  const { path, options } = await clusterAccess(directory);
  const initdb = ['-D', path, '-U', 'postgres', '--encoding=UTF8', '--locale=C', '--no-sync'];
  await promisify(execFile)(join(dirname(program), 'initdb'), initdb, options);

  async function write(name: string, content: string) {
    await writeFile(join(directory, name), content, { mode: 0o600 });
    if ('uid' in options) await chown(join(directory, name), options.uid, options.gid);
  }
  const hba = ['host all postgres all trust', ...rules, 'host all all all scram-sha-256'];
  await write('pg_hba.conf', hba.join('\n'));
  const tlsFiles = tls && { 'server.crt': tls.server.cert, 'server.key': tls.server.key, ca: tls.clientCa };
  for (const [name, content] of Object.entries(tlsFiles ?? {})) await write(name, content);

  const port = await closedPort();
  const flags = Object.entries({
    port,
    listen_addresses: LOOPBACK,
    unix_socket_directories: '',
    fsync: 'off',
    log_statement: 'ddl',
    ...(tls && { ssl: 'on', ssl_ca_file: 'ca' }),
  }).map(([name, value]) => `--${name}=${value}`);
  const launch = () => startLoggingServer(program, ['-D', path, ...flags], options, /ready to accept/);
  let server = await launch();

  const url = (role: string, database = role, parameters = '') =>
    `postgres://${role}:${passwordOf(role)}@${LOOPBACK}:${port}/${database}${parameters && `?${parameters}`}`;
  /** As the superuser. */
  const sql = (text: string, database = 'postgres') => query(url('postgres', database), text);
  const stop = () => server.stop('SIGINT');

  return {
    port,
    url,
    sql,
    log: () => server.log(),
    /** A role that is no superuser, as on a managed server, and a database of the same name that it owns. */
    async addTenant(name: string, databaseOptions = '') {
      await sql(`create role ${name} login createrole password '${passwordOf(name)}'`);
      await sql(`create database ${name} owner ${name} template template0 ${databaseOptions}`);
    },
    stop,
    /** After `stop`. As a standby it has no primary, and serves reads of what it has. */
    async start({ standby = false } = {}) {
      await (standby ? write('standby.signal', '') : rm(join(directory, 'standby.signal'), { force: true }));
      server = await launch();
    },
    async close() {
      await stop();
      await rm(directory, { recursive: true });
    },
  };
}
