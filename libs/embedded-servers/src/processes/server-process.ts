import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '@postern/files';
import { readPidFile, writePidFile } from './pid-file.js';

const STOP_TIMEOUT_MS = 20_000;

// Descriptor 3 is a pipe that closes when the parent dies, however it dies. A subshell waits for that, and then
// interrupts the server, which has replaced the shell through `exec`.
const STOP_WITH_PARENT = '(read -r _ <&3; kill -s INT 0) & exec "$@" 3<&-';

export interface ServerCommand {
  command: readonly string[];
  options: { cwd: string; env: NodeJS.ProcessEnv; uid?: number; gid?: number };
  logFile: string;
  pidFile: string;
}

/** Runs a server in its own process group, so that Ctrl-C does not stop it before its clients have finished. */
export async function spawnServer({ command, options, logFile, pidFile }: ServerCommand) {
  for (const file of [logFile, pidFile]) await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  const log = await open(logFile, 'a', 0o600);
  try {
    const child = spawn('/bin/sh', ['-c', STOP_WITH_PARENT, 'sh', ...command], {
      ...options,
      detached: true,
      stdio: ['ignore', log.fd, log.fd, 'pipe'],
    });
    child.once('exit', () => child.stdio[3]?.destroy());
    await once(child, 'spawn');
    if (child.pid) await writePidFile(pidFile, child.pid);
    return child;
  } finally {
    await log.close();
  }
}

/** Stops the server in the pid file, which may be a child or an orphan from an earlier run. */
export async function stopServer(pidFile: string): Promise<void> {
  const deadline = Date.now() + STOP_TIMEOUT_MS;
  await signal(pidFile, 'SIGCONT');
  await signal(pidFile, 'SIGINT');
  while (await readPidFile(pidFile)) {
    if (Date.now() > deadline) await signal(pidFile, 'SIGKILL');
    await sleep(20);
  }
  await rm(pidFile, { force: true });
}

async function signal(pidFile: string, name: NodeJS.Signals): Promise<void> {
  const pid = await readPidFile(pidFile);
  try {
    if (pid) process.kill(pid, name);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH') throw error;
  }
}
