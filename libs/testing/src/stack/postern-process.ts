import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type Arguments, type Outcome, run, type RunOptions, split } from '../programs/run.js';

const PROGRAM = fileURLToPath(new URL('../../../../dist/postern.js', import.meta.url));
const READY_TIMEOUT_MS = 180_000;

/** Runs the built `postern` command until it exits. */
export function postern(args: Arguments, options?: RunOptions): Promise<Outcome> {
  return run(process.execPath, [PROGRAM, ...split(args)], options);
}

/** A `postern start` or `postern serve` that a test can stop, kill and start again. */
export class PosternProcess {
  /** All that it has printed, over all of its runs. */
  logs = '';
  private child: ChildProcess | undefined;

  constructor(
    private readonly args: readonly string[],
    readonly env: NodeJS.ProcessEnv,
    private readonly isReady: (printed: string) => boolean | Promise<boolean>,
    private readonly program = PROGRAM,
  ) {}

  get pid(): number | undefined {
    return this.child?.pid;
  }

  async start(): Promise<void> {
    const from = this.logs.length;
    const child = spawn(process.execPath, [this.program, ...this.args], {
      env: { PATH: process.env.PATH, HOME: process.env.HOME, ...this.env },
    });
    this.child = child;
    child.once('close', () => (this.child = undefined));
    for (const output of [child.stdout, child.stderr])
      output.setEncoding('utf8').on('data', (chunk: string) => (this.logs += chunk));

    const deadline = Date.now() + READY_TIMEOUT_MS;
    while (!(await this.isReady(this.logs.slice(from)))) {
      if (this.child !== child || Date.now() > deadline) {
        await this.stop();
        throw new Error(`postern ${this.args.join(' ')} did not get ready:\n${this.logs.slice(from)}`);
      }
      await sleep(25);
    }
  }

  /** Sends the signal, waits for the process to exit, and returns its exit code. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    const { child } = this;
    if (!child) return null;
    child.kill(signal);
    child.kill('SIGCONT');
    await once(child, 'close');
    return child.exitCode;
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.start();
  }
}
