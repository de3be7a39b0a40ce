import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { eventually } from '../eventually.js';

/** Runs a server that logs to standard error, and waits until it has logged `ready`. */
export async function startLoggingServer(
  program: string,
  args: string[],
  options: SpawnOptions,
  ready: RegExp,
) {
  const server = spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(server, 'exit');
  let log = '';
  server.stderr.on('data', (chunk: Buffer) => (log += chunk.toString()));
  await eventually(() => server.exitCode !== null || ready.test(log));
  if (server.exitCode !== null) throw new Error(`${program} did not start: ${log}`);
  return {
    log: () => log,
    async stop(signal: NodeJS.Signals) {
      server.kill(signal);
      await exited;
    },
  };
}
