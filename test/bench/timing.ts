import { setTimeout as sleep } from 'node:timers/promises';
import { times } from './workload.js';

export function percentile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * fraction))];
}

export const median = (values: number[]) => percentile(values, 0.5);

export async function millisecondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Fails if `work` has not finished in time. */
export async function inTime<Result>(work: Promise<Result>, milliseconds: number): Promise<Result> {
  const done = new AbortController();
  const timeout = sleep(milliseconds, undefined, { signal: done.signal }).then(() => {
    throw Object.assign(new Error(`no answer in ${milliseconds / 1000} s`), { code: 'timeout' });
  });
  return Promise.race([work, timeout]).finally(() => done.abort());
}

/** The median time of `count` calls, one after another, after as many that warm up. */
export async function medianMilliseconds(count: number, work: (index: number) => unknown): Promise<number> {
  const taken: number[] = [];
  for (let i = 0; i < 2 * count; i++) taken.push(await millisecondsOf(() => work(i)));
  return median(taken.slice(count));
}

/** Runs `work` for each index from `from` up to `to`, `width` at a time. */
export async function inParallel(width: number, from: number, to: number, work: (index: number) => unknown) {
  let next = from;
  await Promise.all(
    times(width, async () => {
      while (next < to) await work(next++);
    }),
  );
}

/** How many times per second `width` concurrent callers complete `work`. */
export async function ratePerSecond(width: number, seconds: number, work: (index: number) => unknown) {
  const start = performance.now();
  let done = 0;
  await Promise.all(
    times(width, async () => {
      while (performance.now() - start < seconds * 1000) await work(done++);
    }),
  );
  return done / ((performance.now() - start) / 1000);
}

/** Starts calls on a fixed schedule. Each is timed from when it was due, so a stall counts for all that it delays. */
export async function latenciesAt(
  perSecond: number,
  work: (index: number) => Promise<unknown>,
  goesOn: (index: number) => boolean,
): Promise<number[]> {
  const start = performance.now();
  const latencies = [];
  // Only calls under way are kept, or this process's own collections would count as latency.
  const underWay = new Set();
  for (let n = 0; goesOn(n); n++) {
    const due = start + (n * 1000) / perSecond;
    while (performance.now() < due) await sleep(due - performance.now());
    const call = work(n).then(() => {
      latencies.push(performance.now() - due);
      underWay.delete(call);
    });
    underWay.add(call);
  }
  await Promise.all(underWay);
  return latencies;
}

/** Each measure's median over interleaved rounds, so that a busy moment affects all of them equally. */
export async function takingTurns<Name extends string>(
  rounds: number,
  measures: Record<Name, () => Promise<number> | number>,
) {
  const names = Object.keys(measures) as Name[];
  const taken = names.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [at, name] of names.entries()) taken[at].push(await measures[name]());
  }
  // The first round warms up.
  return Object.fromEntries(names.map((name, at) => [name, median(taken[at].slice(1))])) as Record<
    Name,
    number
  >;
}
