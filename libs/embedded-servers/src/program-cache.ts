import { existsSync } from 'node:fs';
import { access, chmod, constants, mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Settings, StartError } from '@postern/settings';

export const isRoot = process.getuid?.() === 0;

export type CacheSettings = Pick<Settings, 'cacheDir' | 'dataDir'>;

/** Returns the cache folder of a program, which all of this user's stacks share. It is installed atomically. */
export async function cachedProgram(
  settings: CacheSettings,
  name: string,
  install: (folder: string) => Promise<void>,
): Promise<string> {
  const folder = join(await cacheDirectory(settings), name);
  if (existsSync(folder)) return folder;
  const temporary = await mkdtemp(`${folder}.draft-`);
  try {
    await install(temporary);
    await chmod(temporary, 0o755);
    await rename(temporary, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    await rm(temporary, { recursive: true, force: true });
  }
  return folder;
}

async function cacheDirectory({ cacheDir, dataDir }: CacheSettings): Promise<string> {
  // The user that PostgreSQL runs as cannot enter root's home.
  const base = isRoot ? '/var/cache' : process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  const candidates = cacheDir ? [cacheDir] : [join(base, 'postern'), join(dataDir, 'cache')];
  for (const directory of candidates) if (await makeWritable(directory)) return directory;
  throw new StartError(`cannot write to ${candidates.join(' or ')}: set POSTERN_CACHE_DIR`);
}

async function makeWritable(directory: string): Promise<boolean> {
  try {
    if (await mkdir(directory, { recursive: true })) await chmod(directory, 0o755);
    await access(directory, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
