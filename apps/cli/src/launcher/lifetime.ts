import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

type Stop = () => unknown;

export function notify(message: string): void {
  console.error(`postern: ${message}`);
}

/** Tracks what a command has started, and stops it in reverse order. */
export class Lifetime {
  private readonly stops: Stop[] = [];
  private readonly shutdownController = new AbortController();
  readonly signal = this.shutdownController.signal;
  private readonly shutdownStarted = once(this.signal, 'abort');

  onStop(stop: Stop): void {
    this.stops.push(stop);
  }

  /** Adds something that is still starting. Shutdown waits up to `timeoutMs` for it to start, and again to stop. */
  add<T extends { stop(): Promise<void> }>(starting: Promise<T>, timeoutMs?: number): Promise<T> {
    const started = starting.catch(() => undefined);
    if (timeoutMs) {
      // Measured from the start of shutdown, so that the waits for several unfinished starts do not add up.
      const timedOut = this.shutdownStarted.then(() => sleep(timeoutMs, undefined));
      this.onStop(async () => {
        const running = await Promise.race([started, timedOut]);
        await Promise.race([running?.stop(), sleep(timeoutMs)]);
      });
    } else this.onStop(async () => (await started)?.stop());
    return starting;
  }

  async shutdown(): Promise<void> {
    this.shutdownController.abort();
    for (let stop = this.stops.pop(); stop; stop = this.stops.pop()) {
      try {
        await stop();
      } catch (error) {
        notify(`while stopping: ${String(error)}`);
      }
    }
  }
}

/** Runs `start`. On a signal or an error, stops everything that it started. A signal then exits the process. */
export async function runUntilSignal(start: (lifetime: Lifetime) => Promise<void>): Promise<never> {
  const lifetime = new Lifetime();
  const signalled = new AbortController();
  // The listeners stay after the first signal: npm forwards the signal that the terminal has already sent.
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => signalled.abort());
  const interrupted = once(signalled.signal, 'abort');
  try {
    await Promise.race([start(lifetime), interrupted]);
    await interrupted;
  } finally {
    await lifetime.shutdown();
  }
  process.exit(0);
}
