import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readText } from '@postern/files';
import { StartError } from '@postern/settings';
import { LOOPBACK, requireFreePort } from '../ports.js';
import { endServer, type ServerCommand, spawnServer } from './server-process.js';

const RETRY_MS = 500;
// A killed PostgreSQL's workers take a moment to let go, and a new one refuses to start until then.
const START_ATTEMPTS = 6;

export interface EmbeddedServer {
  /** What a client connects to. */
  url: string;
  stop(): Promise<void>;
}

export interface ServerHooks {
  /** Told of what the operator should know, such as a restart. */
  notify: (message: string) => void;
  /** Gives up a start that is under way. */
  signal?: AbortSignal;
}

interface ServerPlan {
  name: string;
  dataDir: string;
  port: number;
  /** Called before each launch, when no earlier process is left. */
  prepare: () => Promise<Pick<ServerCommand, 'command' | 'options'>>;
  answers: () => Promise<boolean>;
}

/** Starts a server, waits until it answers, and starts it again whenever it dies. Returns its stop. */
export async function supervise(plan: ServerPlan, { notify, signal }: ServerHooks) {
  const pidFile = join(plan.dataDir, 'run', `${plan.name}.pid`);
  const logFile = join(plan.dataDir, 'logs', `${plan.name}.log`);
  const stopping = new AbortController();
  const ending = AbortSignal.any([stopping.signal, ...(signal ? [signal] : [])]);

  async function launch(): Promise<ChildProcess> {
    for (let attempt = 1; attempt <= START_ATTEMPTS; attempt++) {
      await endServer(pidFile);
      await requireFreePort(LOOPBACK, plan.port, plan.name);
      const child = await spawnServer({ ...(await plan.prepare()), logFile, pidFile });
      while (isRunning(child)) {
        if (await plan.answers()) return child;
        await sleep(25, undefined, { signal: ending });
      }
      await sleep(RETRY_MS, undefined, { signal: ending });
    }
    const lastLine = (await readText(logFile)).trim().split('\n').at(-1) ?? '';
    throw new StartError(`${plan.name} did not start: ${lastLine} (see ${logFile})`);
  }

  async function keepRunning(first: ChildProcess): Promise<void> {
    let child = first;
    while (!ending.aborted) {
      try {
        if (isRunning(child)) await once(child, 'exit', { signal: ending });
        await sleep(RETRY_MS, undefined, { signal: ending });
        notify(`${plan.name} ended (${child.signalCode ?? child.exitCode ?? ''}); starting it again`);
        child = await launch();
      } catch (error) {
        if (!isAbort(error)) notify(String(error));
      }
    }
  }

  const running = keepRunning(
    await launch().catch(async (error: unknown) => {
      await endServer(pidFile);
      throw error;
    }),
  );
  return async () => {
    stopping.abort();
    await running;
    await endServer(pidFile);
  };
}

function isRunning(child: ChildProcess): boolean {
  return child.exitCode === null && child.signalCode === null;
}

function isAbort(error: unknown): boolean {
  return typeof error === 'object' && error !== null && 'name' in error && error.name === 'AbortError';
}
