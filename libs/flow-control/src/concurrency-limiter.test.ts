import { setImmediate as settle } from 'node:timers/promises';
import fc from 'fast-check';
import { ConcurrencyLimiter, type ConcurrencyLimits, type Release } from './concurrency-limiter.js';

function limiter(limits: Partial<ConcurrencyLimits> = {}) {
  const limited = new ConcurrencyLimiter({
    name: 'jobs',
    perCaller: { running: 2, waiting: 2 },
    maxWaitMs: 60_000,
    ...limits,
  });
  const started: string[] = [];
  const refused: string[] = [];
  const releases = new Map<string, Release>();
  return {
    limited,
    started,
    refused,
    /** A job's first letter is its caller. */
    async ask(jobs: string, options?: Parameters<ConcurrencyLimiter['acquire']>[1]) {
      for (const job of jobs.split(' ')) {
        limited.acquire(job.charAt(0), options).then(
          (release) => releases.set(job, release) && started.push(job),
          () => refused.push(job),
        );
      }
      await settle();
    },
    async finish(jobs: string) {
      for (const job of jobs.split(' ')) {
        releases.get(job)?.();
        await settle();
      }
    },
  };
}

it('runs a few, queues a few and refuses the rest, for each caller', async () => {
  const { ask, finish, started, refused } = limiter();
  await ask('a1 a2 a3 a4 a5 b1');
  expect({ started, refused }).toEqual({ started: ['a1', 'a2', 'b1'], refused: ['a5'] });
  await finish('a1 a1');
  expect(started).toEqual(['a1', 'a2', 'b1', 'a3']);
  await finish('a2');
  expect(started.at(-1)).toBe('a4');
});

it('refuses with 429 and a time to retry after a long wait', async () => {
  const { limited, ask } = limiter({ maxWaitMs: 1 });
  await ask('a1 a2');
  await expect(limited.acquire('a')).rejects.toMatchObject({
    code: 429,
    limit: 'jobs',
    details: { retryAfterSeconds: 1 },
  });
});

it('shares the total round-robin, and always queues a first request', async () => {
  const { ask, finish, started, refused } = limiter({ total: { running: 1, waiting: 2 } });
  await ask('a1 a2 a3 b1 b2');
  await finish('a1 a2 b1');
  expect({ started, refused }).toEqual({ started: ['a1', 'a2', 'b1', 'a3'], refused: ['b2'] });
});

it('runs alone what outweighs a share', async () => {
  const { ask, finish, started } = limiter();
  await ask('a1', { weight: 9 });
  await ask('a2');
  expect(started).toEqual(['a1']);
  await finish('a1');
  expect(started).toEqual(['a1', 'a2']);
});

it('frees the place of a request that is given up, and the slot of work that fails', async () => {
  const { limited, ask, started, refused } = limiter({ perCaller: { running: 2, waiting: 3 } });
  await expect(limited.run('a', () => Promise.reject(new Error('broken')))).rejects.toThrow('broken');
  const gone = new AbortController();
  await ask('a1');
  await ask('a2', { weight: 2, signal: gone.signal });
  await ask('a3');
  gone.abort();
  await settle();
  expect({ started, refused }).toEqual({ started: ['a1', 'a3'], refused: ['a2'] });
});

it('keeps within its bounds, and leaves no request waiting', async () => {
  const job = fc.record({
    caller: fc.constantFrom('a', 'b', 'c'),
    weight: fc.integer({ min: 1, max: 4 }),
    turns: fc.nat(3),
  });
  const property = fc.asyncProperty(fc.array(job, { maxLength: 30 }), async (jobs) => {
    const { limited } = limiter({
      perCaller: { running: 4, waiting: Infinity },
      total: { running: 6, waiting: Infinity },
    });
    const running = { a: 0, b: 0, c: 0 };
    const work = async ({ caller, weight, turns }: (typeof jobs)[number]) => {
      expect(running.a + running.b + running.c).toBeLessThan(6);
      expect((running[caller] += weight)).toBeLessThanOrEqual(4);
      for (let turn = 0; turn < turns; turn++) await settle();
      running[caller] -= weight;
    };
    await Promise.all(jobs.map((each) => limited.run(each.caller, () => work(each), each)));
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});
