import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Stack, startStack } from '@postern/testing';
import { closingAfter } from './closing.js';

/** V8 counts the young generation on top of the heap that is asked for. */
const YOUNG_GENERATION_MB = 192;
const STOP_MS = 10_000;

/** Runs in every thread. A worker's `console` would go through the main thread, and could come too late. */
const REPORT_HEAP = `
  const { heap_size_limit } = require('node:v8').getHeapStatistics();
  require('node:fs').writeSync(2, 'heap limit ' + heap_size_limit / 2 ** 20 + '\\n');
`;

/** A new `postern start` with a small heap. BENCH_PROGRAM names another build's `postern.js`, to compare with. */
export async function withSmallStack<Result>(
  heapMegabytes: number,
  work: (stack: Stack, peakMegabytes: () => number) => Promise<Result>,
): Promise<Result> {
  const stack = await startStack({
    embedded: true,
    program: process.env.BENCH_PROGRAM,
    async env({ directory }) {
      const preload = join(directory, 'report-heap.cjs');
      await writeFile(preload, REPORT_HEAP);
      return { NODE_OPTIONS: `--max-old-space-size=${heapMegabytes} --require "${preload}"` };
    },
  });
  // Sampled, because the figure is lost when a process dies.
  let peak = 0;
  const sample = () => (peak = Math.max(peak, peakResidentMegabytes(stack)));
  const sampling = setInterval(sample, 100);
  async function close() {
    clearInterval(sampling);
    // A process that is stuck does not stop, and one that died leaves its servers behind.
    await Promise.race([stack.stop(), sleep(STOP_MS, undefined, { ref: false })]);
    await stack.kill();
    await stack.close();
  }
  return closingAfter({ close }, () => {
    requireSmallHeaps(stack, heapMegabytes);
    return work(stack, sample);
  });
}

export const isAlive = (stack: Stack) => stack.process.pid !== undefined;

function requireSmallHeaps({ logs }: Stack, heapMegabytes: number): void {
  const limits = [...logs.matchAll(/heap limit (\d+)/g)].map(([, megabytes]) => Number(megabytes));
  assert.ok(
    limits.length >= 2 && limits.every((limit) => limit <= heapMegabytes + YOUNG_GENERATION_MB),
    `each of the threads needs a heap of ${heapMegabytes} MB, but their limits are: ${limits.join(', ')}`,
  );
}

/** Linux keeps the figure from the start of a process. */
function peakResidentMegabytes(stack: Stack): number {
  try {
    const status = readFileSync(`/proc/${stack.process.pid}/status`, 'utf8');
    return Number(/VmHWM:\s+(\d+) kB/.exec(status)?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}
