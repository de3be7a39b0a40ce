import { existsSync } from 'node:fs';
import { mkdir, realpath, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, readText, readTextIfPresent, replaceFile } from '@postern/files';
import { stringify } from 'yaml';
import { CommandError } from '../command-error.js';
import { cannotRead, fileError } from '../file-errors.js';
import { type Kubeconfig, parseKubeconfig } from './kubeconfig.js';
import type { ClientOptions } from './options.js';

export interface KubeconfigFile {
  path: string;
  config: Kubeconfig;
}

const LOCK_TIMEOUT_MS = 3_000;

function pathsOf({ kubeconfig }: ClientOptions, env: NodeJS.ProcessEnv): [string, ...string[]] {
  if (kubeconfig) return [kubeconfig];
  const [head = join(homedir(), '.kube', 'config'), ...rest] =
    env.KUBECONFIG?.split(delimiter).filter(Boolean) ?? [];
  return [head, ...rest];
}

/** A file that `--kubeconfig` names must exist, unless the caller is about to write it. */
export function readKubeconfigs(
  options: ClientOptions,
  env = process.env,
  { mayBeNew = false } = {},
): Promise<KubeconfigFile[]> {
  const read = options.kubeconfig && !mayBeNew ? readText : readTextIfPresent;
  return Promise.all(
    pathsOf(options, env).map(async (path) => ({
      path,
      config: parseKubeconfig((await read(path).catch(cannotRead(path))) ?? '', path),
    })),
  );
}

/** The entry of this name from the first file that has one, with that file's path. */
export function findEntry<Entry extends { name: string }>(
  files: readonly KubeconfigFile[],
  entriesOf: (config: Kubeconfig) => Entry[],
  name: string | undefined,
) {
  return files
    .flatMap(({ path, config }) => entriesOf(config).map((entry) => ({ ...entry, path })))
    .find((entry) => entry.name === name);
}

export function currentContext(files: readonly KubeconfigFile[], options: ClientOptions) {
  const name = options.context ?? files.map(({ config }) => config['current-context']).find(Boolean);
  const found = findEntry(files, ({ contexts }) => contexts, name);
  if (name && !found) throw new CommandError(`context "${name}" does not exist`);
  return found;
}

/** The file for new entries. It is the first one, so that no entry of the same name in another file hides them. */
export function primaryKubeconfig(options: ClientOptions, env = process.env): string {
  const paths = pathsOf(options, env);
  return paths.find((path) => existsSync(path)) ?? paths[0];
}

/** kubectl reads YAML 1.1, in which a project named "no" is a boolean. */
export const kubeconfigText = (config: object) => stringify(config, { compat: 'yaml-1.1', lineWidth: 0 });

/** Rewrites or creates one file, under the lock that kubectl uses. */
export async function editKubeconfig(path: string, edit: (config: Kubeconfig) => Kubeconfig): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await withLock(`${path}.lock`, async () => {
      const edited = edit(parseKubeconfig((await readTextIfPresent(path)) ?? '', path));
      const text = kubeconfigText({ apiVersion: 'v1', kind: 'Config', ...edited });
      await replaceFile(existsSync(path) ? await realpath(path) : path, text);
    });
  } catch (error) {
    throw errorCode(error) === undefined ? error : fileError('write', path, error);
  }
}

async function withLock(lock: string, work: () => Promise<void>): Promise<void> {
  const deadline = Date.now() + LOCK_TIMEOUT_MS;
  while (!(await tryLock(lock))) {
    if (Date.now() > deadline)
      throw new CommandError(`${lock} exists: remove it if no other command is running`);
    await sleep(25);
  }
  await work().finally(() => rm(lock, { force: true }));
}

async function tryLock(lock: string): Promise<boolean> {
  try {
    await writeFile(lock, '', { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}
