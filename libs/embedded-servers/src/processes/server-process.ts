import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '@postern/files';
import { recordedProcess, recordProcess } from './process-record.js';

const STOP_TIMEOUT_MS = 20_000;

// Descriptor 3 is a pipe that closes when its other holder dies, however it dies. A subshell waits
// for that and interrupts the server, which the shell itself has become.
const STOP_WITH_PARENT = '(read -r _ <&3; kill -s INT 0) & exec "$@" 3<&-';

export interface ServerCommand {
  command: readonly string[];
  options: { cwd: string; env: NodeJS.ProcessEnv; uid?: number; gid?: number };
  logFile: string;
  pidFile: string;
}

/** Runs a server in a process group of its own, so that Ctrl-C lets its clients finish first. */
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
    if (child.pid) await recordProcess(pidFile, child.pid);
    return child;
  } finally {
    await log.close();
  }
}

/** Ends the recorded server, be it a child or one that an earlier run left behind. */
export async function endServer(pidFile: string): Promise<void> {
  const deadline = Date.now() + STOP_TIMEOUT_MS;
  await signal(pidFile, 'SIGCONT');
  await signal(pidFile, 'SIGINT');
  while (await recordedProcess(pidFile)) {
    if (Date.now() > deadline) await signal(pidFile, 'SIGKILL');
    await sleep(20);
  }
  await rm(pidFile, { force: true });
}

async function signal(pidFile: string, name: NodeJS.Signals): Promise<void> {
  const pid = await recordedProcess(pidFile);
  try {
    if (pid) process.kill(pid, name);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH') throw error;
  }
}
