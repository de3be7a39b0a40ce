import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { syncDirectory } from '@postern/files';
import { StartError } from '@postern/settings';
import pg from 'pg';
import { LOOPBACK } from '../ports.js';
import { clusterAccess } from './cluster-access.js';

/** The name of the one role and of its database. */
export const POSTERN = 'postern';

/** Builds the cluster in a temporary folder and then renames it, so that a crash leaves no partial cluster. */
export async function createCluster(folder: string, programs: string, password: string): Promise<void> {
  const temporary = `${folder}.draft`;
  await rm(temporary, { recursive: true, force: true, maxRetries: 5 });
  await mkdir(temporary);
  const { path, options } = await clusterAccess(temporary);

  async function run(program: string, args: string[], input = ''): Promise<void> {
    const child = spawn(join(programs, program), args, { ...options, stdio: ['pipe', 'ignore', 'pipe'] });
    // If a program exits without reading its input, its standard error says why.
    child.stdin.on('error', () => undefined).end(input);
    const [errors] = await Promise.all([text(child.stderr), once(child, 'close')]);
    if (child.exitCode !== 0) throw new Error(errors.trim().replaceAll('\n', ' '));
  }

  const settings = ['--encoding=UTF8', '--locale=C', '--auth=reject', '--no-sync'];
  const singleUser = ['--single', '-F', '-D', path, '--exit_on_error=on', '--log_min_error_statement=panic'];
  const statements = `ALTER ROLE ${POSTERN} PASSWORD ${pg.escapeLiteral(password)}
    CREATE DATABASE ${POSTERN} STRATEGY file_copy`;
  try {
    await run('initdb', ['-D', path, '-U', POSTERN, ...settings]);
    // The password goes through a pipe: initdb would want it in a file that its user can read.
    await run('postgres', [...singleUser, 'postgres'], `${statements}\n`);
    await writeFile(join(temporary, 'pg_hba.conf'), `host all all ${LOOPBACK}/32 scram-sha-256\n`);
    await run('initdb', ['-D', path, '--sync-only']);
  } catch (error) {
    throw new StartError(`cannot create the database in ${folder}: ${String(error)}`);
  }
  await rename(temporary, folder);
  await syncDirectory(dirname(folder));
}
