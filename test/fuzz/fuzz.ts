import fc from 'fast-check';

/** `FUZZ_SECONDS=600 npm test -- test/fuzz` runs for that long in all. `FUZZ_SEED` repeats such a run. */
const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const SEED = Number(process.env.FUZZ_SEED ?? (SECONDS ? Date.now() % 2 ** 31 : 1));

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Only a long run fails on a stall, since times vary too much in CI. */
const IN_PROCESS = { now: cpuMs, stallMs: 2_000 };
const REMOTE = { now: () => performance.now(), stallMs: 10_000 };

export interface Target<T> {
  inputs: fc.Arbitrary<T>;
  /** Returns whether the input was accepted. Anything that it throws is a failure. */
  run(input: T): boolean | Promise<boolean>;
  /** How many inputs the short run tries. */
  runs: number;
  /** Set if another process does the work, whose CPU time is not known here. */
  remote?: boolean;
}

/** Declares a test for each target, which share the time of a long run equally. */
export function fuzz(targets: Record<string, Target<unknown>>): void {
  const shareMs = (SECONDS * 1000) / Object.keys(targets).length;
  for (const [name, target] of Object.entries(targets))
    it(name, () => runTarget(name, target, shareMs), shareMs + 90_000);
}

async function runTarget(name: string, target: Target<unknown>, shareMs: number): Promise<void> {
  const { now, stallMs } = target.remote ? REMOTE : IN_PROCESS;
  const counts = { accepted: 0, refused: 0 };
  let slowest = { ms: 0, input: undefined as unknown };
  const before = builtIns();
  const property = fc.asyncProperty(target.inputs, async (input) => {
    const start = now();
    counts[(await target.run(input)) ? 'accepted' : 'refused']++;
    const ms = now() - start;
    if (ms > slowest.ms) slowest = { ms, input };
  });
  const length = shareMs
    ? { numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit: shareMs }
    : { numRuns: target.runs };
  await fc.assert(property, { seed: SEED, ...length });

  expect(builtIns()).toEqual(before);
  // Inputs that are all refused, or all accepted, would leave half of the code untried.
  expect(Math.min(counts.accepted, counts.refused)).toBeGreaterThan(0);
  if (!shareMs) return;
  const shown = fc.stringify(slowest.input);
  process.stderr.write(
    `${name}: seed ${SEED}, ${counts.accepted} accepted, ${counts.refused} refused; ` +
      `slowest ${slowest.ms.toFixed(0)} ms, ${shown.length} characters: ${shown.slice(0, 200)}\n`,
  );
  expect(slowest.ms).toBeLessThan(stallMs);
}

/** What prototype pollution would change. */
function builtIns() {
  return [Object, Array, String, Function]
    .flatMap((type) => [type, type.prototype])
    .map((holder) => Object.entries(Object.getOwnPropertyDescriptors(holder)));
}
