import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';

/** A command line as typed, split at spaces, or its exact arguments. */
export type Arguments = string | readonly string[];

export interface RunOptions {
  input?: string;
  env?: NodeJS.ProcessEnv;
  cwd?: string;
}

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

export function split(args: Arguments): readonly string[] {
  return typeof args === 'string' ? args.split(/\s+/).filter(Boolean) : args;
}

/** Runs a program until it exits, without a shell. It does not throw on a non-zero exit code. */
export async function run(program: string, args: Arguments, options: RunOptions = {}): Promise<Outcome> {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('POSTERN_'));
  const env = { ...Object.fromEntries(inherited), ...options.env };
  const child = spawn(program, split(args), { cwd: options.cwd, env, timeout: 80_000 });
  child.stdin.on('error', () => undefined).end(options.input);
  const [stdout, stderr] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { code: child.exitCode, stdout, stderr };
}
