import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readText } from '@postern/files';
import { StartError } from '@postern/settings';
import { LOOPBACK, requireFreePort } from '../ports.js';
import { stopServer, type ServerCommand, spawnServer } from './server-process.js';

const RETRY_MS = 500;
// The workers of a killed PostgreSQL take a moment to exit, and a new server refuses to start until then.
const START_ATTEMPTS = 6;

export interface EmbeddedServer {
  /** What a client connects to. */
  url: string;
  stop(): Promise<void>;
}

export interface ServerHooks {
  /** Receives messages for the operator, such as about a restart. */
  notify: (message: string) => void;
  /** Aborts a start that is in progress. */
  signal?: AbortSignal;
}

interface ServerSpec {
  name: string;
  dataDir: string;
  port: number;
  /** Called before each launch, when no earlier process is left. */
  prepare: () => Promise<Pick<ServerCommand, 'command' | 'options'>>;
  isReady: () => Promise<boolean>;
}

/** Starts a server, waits until it is ready, and restarts it whenever it dies. Returns a stop function. */
export async function supervise(spec: ServerSpec, { notify, signal }: ServerHooks) {
  const pidFile = join(spec.dataDir, 'run', `${spec.name}.pid`);
  const logFile = join(spec.dataDir, 'logs', `${spec.name}.log`);
  const stopping = new AbortController();
  const abortSignal = AbortSignal.any([stopping.signal, ...(signal ? [signal] : [])]);

  async function launch(): Promise<ChildProcess> {
    for (let attempt = 1; attempt <= START_ATTEMPTS; attempt++) {
      await stopServer(pidFile);
      await requireFreePort(LOOPBACK, spec.port, spec.name);
      const child = await spawnServer({ ...(await spec.prepare()), logFile, pidFile });
      while (isRunning(child)) {
        if (await spec.isReady()) return child;
        await sleep(25, undefined, { signal: abortSignal });
      }
      await sleep(RETRY_MS, undefined, { signal: abortSignal });
    }
    const lastLine = (await readText(logFile)).trim().split('\n').at(-1) ?? '';
    throw new StartError(`${spec.name} did not start: ${lastLine} (see ${logFile})`);
  }

  async function keepRunning(first: ChildProcess): Promise<void> {
    let child = first;
    while (!abortSignal.aborted) {
      try {
        if (isRunning(child)) await once(child, 'exit', { signal: abortSignal });
        await sleep(RETRY_MS, undefined, { signal: abortSignal });
        notify(`${spec.name} ended (${child.signalCode ?? child.exitCode ?? ''}); starting it again`);
        child = await launch();
      } catch (error) {
        if (!isAbort(error)) notify(String(error));
      }
    }
  }

  const running = keepRunning(
    await launch().catch(async (error: unknown) => {
      await stopServer(pidFile);
      throw error;
    }),
  );
  return async () => {
    stopping.abort();
    await running;
    await stopServer(pidFile);
  };
}

function isRunning(child: ChildProcess): boolean {
  return child.exitCode === null && child.signalCode === null;
}

function isAbort(error: unknown): boolean {
  return typeof error === 'object' && error !== null && 'name' in error && error.name === 'AbortError';
}
