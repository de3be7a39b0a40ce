import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { decodeText } from '@postern/files';
import { CommandError } from '../command-error.js';

export interface PasswordOptions {
  password?: string;
  passwordStdin?: boolean;
}

/** `flags` names what to pass instead when there is no terminal. */
export async function prompt(label: string, flags: string, { hidden = false } = {}): Promise<string> {
  const { stdin: input, stderr } = process;
  if (!input.isTTY) throw new CommandError(`there is no terminal to ask on: pass ${flags}`);
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : stderr;
  const lines = createInterface({ input, output, terminal: true, historySize: 0 });
  // The label is printed only once echo is off.
  if (hidden) stderr.write(`${label}: `);
  const cancelled = new AbortController();
  lines.once('close', () => cancelled.abort());
  try {
    return await lines.question(`${label}: `, { signal: cancelled.signal });
  } catch {
    throw new CommandError('cancelled');
  } finally {
    if (hidden || cancelled.signal.aborted) stderr.write('\n');
    lines.close();
  }
}

export async function readPassword({ password, passwordStdin }: PasswordOptions): Promise<string> {
  if (passwordStdin) return decodeText(await buffer(process.stdin)).replace(/\n+$/, '');
  return password ?? prompt('Password', '--password-stdin', { hidden: true });
}
