// Writes and recognises the `exec` entry of a kubeconfig that runs `postern credential`.
import { realpathSync } from 'node:fs';
import { basename, delimiter, isAbsolute, join } from 'node:path';
import { parseArgs } from 'node:util';
import { pluginEntry } from '@postern/clusters/kubeconfig';
import { posternUrl } from '../client/server-url.js';
import { type LoginMethod, loginMethodArguments } from '../login/login-method.js';
import type { Account } from './account.js';

const OPTIONS = {
  username: { type: 'string', short: 'u' },
  web: { type: 'boolean', short: 'w' },
  device: { type: 'boolean' },
} as const;

export function execConfig({ server, user }: Account, method: LoginMethod, program = thisProgram()) {
  return pluginEntry({ server, username: user, loginArguments: loginMethodArguments(method), program });
}

/** `postern` if that is this program. npm and npx put `node_modules/.bin` on PATH only while they run. */
export function thisProgram(): string[] {
  const script = realpathSync(process.argv[1] ?? '');
  const folders = (process.env.PATH ?? '').split(delimiter);
  const installed = folders
    .filter((folder) => isAbsolute(folder) && basename(folder) !== '.bin')
    .map((folder) => resolved(join(folder, 'postern')))
    .find(Boolean);
  return installed === script ? ['postern'] : [process.execPath, script];
}

function resolved(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

/** What an `exec` entry asks of `postern credential`. Nothing if it runs another plugin. */
export function ownPlugin(exec: {
  command: string;
  args?: string[] | null;
}): { account: Account; method: LoginMethod } | undefined {
  const words = [exec.command, ...(exec.args ?? [])];
  const [program = '', command, ...args] = /^node(js)?$/.test(basename(exec.command))
    ? words.slice(1)
    : words;
  if (!/^postern(\.js)?$/.test(basename(program)) || command !== 'credential') return undefined;
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    const [server, user, ...extra] = positionals;
    if (user === undefined || extra.length > 0) return undefined;
    return { account: { server: posternUrl(server), user }, method: { ...values } };
  } catch {
    // Run as a process, it will say what is wrong with its arguments.
    return undefined;
  }
}
