import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

type Stop = () => unknown;

export function notify(message: string): void {
  console.error(`postern: ${message}`);
}

/** What a command has started, to be stopped in the reverse order. */
export class Lifetime {
  private readonly stops: Stop[] = [];
  private readonly ending = new AbortController();
  readonly signal = this.ending.signal;
  private readonly ended = once(this.signal, 'abort');

  onStop(stop: Stop): void {
    this.stops.push(stop);
  }

  /** Takes on something that is still starting. With `patienceMs`, its stop is awaited only so long. */
  own<T extends { stop(): Promise<void> }>(starting: Promise<T>, patienceMs?: number): Promise<T> {
    const started = starting.catch(() => undefined);
    if (patienceMs) {
      // Counted from the end, so that the waits for several unfinished starts do not add up.
      const givenUp = this.ended.then(() => sleep(patienceMs, undefined));
      this.onStop(async () => {
        const running = await Promise.race([started, givenUp]);
        await Promise.race([running?.stop(), sleep(patienceMs)]);
      });
    } else this.onStop(async () => (await started)?.stop());
    return starting;
  }

  async end(): Promise<void> {
    this.ending.abort();
    for (let stop = this.stops.pop(); stop; stop = this.stops.pop()) {
      try {
        await stop();
      } catch (error) {
        notify(`while stopping: ${String(error)}`);
      }
    }
  }
}

/** Runs `start`, and stops all that it started on a signal or a failure. A signal ends the process. */
export async function runUntilSignalled(start: (lifetime: Lifetime) => Promise<void>): Promise<never> {
  const lifetime = new Lifetime();
  const signalled = new AbortController();
  // The listeners stay: npm passes on the signal that the terminal has already sent.
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => signalled.abort());
  const interrupted = once(signalled.signal, 'abort');
  try {
    await Promise.race([start(lifetime), interrupted]);
    await interrupted;
  } finally {
    await lifetime.end();
  }
  process.exit(0);
}
