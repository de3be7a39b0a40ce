import { execFile } from 'node:child_process';
import { realpath } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { type Settings, StartError } from '@postern/settings';
import { findProgram } from '../processes/find-program.js';
import { serverUser } from './cluster-access.js';
import { packagedPrograms } from './packaged-programs.js';

/** Only the major version that created a cluster can open it, so every build must have this version. */
const MAJOR_VERSION = '18';

/** Debian keeps its servers off PATH. */
const usualFolders = () => [
  ...(process.env.PATH ?? '').split(delimiter),
  `/usr/lib/postgresql/${MAJOR_VERSION}/bin`,
];

/** The folder with `initdb` and `postgres`: the configured build, else an installed one, else npm's. */
export async function postgresPrograms(
  settings: Settings,
  notify: (message: string) => void,
  folders = usualFolders(),
): Promise<string> {
  if (settings.postgresBin) {
    return usableFolderOf(findProgram(settings.postgresBin)).catch((error: unknown) => {
      if (!(error instanceof StartError)) throw error;
      throw new StartError(`POSTERN_POSTGRES_BIN: ${settings.postgresBin} ${error.message}`);
    });
  }
  return (await installedPrograms(folders)) ?? packagedPrograms(settings, notify);
}

export async function installedPrograms(folders = usualFolders()): Promise<string | undefined> {
  for (const folder of folders) {
    const usable = await usableFolderOf(findProgram('postgres', folder)).catch(() => undefined);
    if (usable) return usable;
  }
  return undefined;
}

async function usableFolderOf(program: string | undefined): Promise<string> {
  if (!program) throw new StartError('is not a program: name the postgres file itself');
  const folder = dirname(await realpath(program));
  const options = { ...(await serverUser()), timeout: 10_000 };
  const versionOf = async (name: string) => {
    const { stdout } = await promisify(execFile)(join(folder, name), ['--version'], options);
    return /\(PostgreSQL\) (\d+)/.exec(stdout)?.[1];
  };
  const versions = await Promise.all(['postgres', 'initdb'].map(versionOf)).catch(() => {
    throw new StartError(`needs postgres and initdb in ${folder}, where the server's user can run them`);
  });
  if (versions.some((version) => version !== MAJOR_VERSION))
    throw new StartError(`is not PostgreSQL ${MAJOR_VERSION}`);
  return folder;
}
