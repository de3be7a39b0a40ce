import { existsSync } from 'node:fs';
import { mkdir, realpath, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, readText, readTextIfPresent, replaceFile } from '@postern/files';
import { stringify } from 'yaml';
import { CommandError } from '../command-error.js';
import { type Kubeconfig, parseKubeconfig } from './kubeconfig.js';
import type { ClientOptions } from './options.js';

export interface Source {
  path: string;
  config: Kubeconfig;
}

const LOCK_WAIT_MS = 3_000;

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
): Promise<Source[]> {
  const read = options.kubeconfig && !mayBeNew ? readText : readTextIfPresent;
  return Promise.all(
    pathsOf(options, env).map(async (path) => ({
      path,
      config: parseKubeconfig((await read(path).catch(unreadable(path))) ?? '', path),
    })),
  );
}

/** The entry of this name from the first file that has one, with that file's path. */
export function first<Entry extends { name: string }>(
  sources: readonly Source[],
  entriesOf: (config: Kubeconfig) => Entry[],
  name: string | undefined,
) {
  return sources
    .flatMap(({ path, config }) => entriesOf(config).map((entry) => ({ ...entry, path })))
    .find((entry) => entry.name === name);
}

export function currentContext(sources: readonly Source[], options: ClientOptions) {
  const name = options.context ?? sources.map(({ config }) => config['current-context']).find(Boolean);
  const found = first(sources, ({ contexts }) => contexts, name);
  if (name && !found) throw new CommandError(`context "${name}" does not exist`);
  return found;
}

/** Where new entries go, so that no other file's entry of the same name hides them. */
export function primaryKubeconfig(options: ClientOptions, env = process.env): string {
  const paths = pathsOf(options, env);
  return paths.find((path) => existsSync(path)) ?? paths[0];
}

/** Rewrites one file, or makes it, under the lock that kubectl uses. */
export async function editKubeconfig(path: string, edit: (config: Kubeconfig) => Kubeconfig): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await whileLocked(`${path}.lock`, async () => {
      const edited = edit(parseKubeconfig((await readTextIfPresent(path)) ?? '', path));
      // kubectl reads YAML 1.1, in which a project named "no" is a boolean.
      const text = stringify(
        { apiVersion: 'v1', kind: 'Config', ...edited },
        { compat: 'yaml-1.1', lineWidth: 0 },
      );
      await replaceFile(existsSync(path) ? await realpath(path) : path, text);
    });
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    throw new CommandError(`cannot write ${path} (${String(errorCode(error))})`);
  }
}

async function whileLocked(lock: string, work: () => Promise<void>): Promise<void> {
  const deadline = Date.now() + LOCK_WAIT_MS;
  while (!(await take(lock))) {
    if (Date.now() > deadline)
      throw new CommandError(`${lock} exists: remove it if no other command is running`);
    await sleep(25);
  }
  await work().finally(() => rm(lock, { force: true }));
}

async function take(lock: string): Promise<boolean> {
  try {
    await writeFile(lock, '', { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}

export function unreadable(path: string) {
  return (error: unknown): never => {
    throw new CommandError(`cannot read ${path} (${String(errorCode(error))})`);
  };
}
