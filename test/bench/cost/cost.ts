import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive, withSmallStack } from '../small-stack.js';
import { times } from '../workload.js';
import { largestSize } from './largest.js';
import { CostReport, describeOutcome, describeSize } from './report.js';
import type { Outcome, Row, Size } from './row.js';
import { password, scopes, yaml } from './rows/anonymous.js';
import { deletion, patch, watches } from './rows/objects.js';
import { groups, refusal, whatIf, whoCan } from './rows/policy.js';
import { secondUserOf } from './second-user.js';
import { newTenant, prepare, removeTenant } from './tenant.js';

const ROWS = [scopes, yaml, password, groups, refusal, patch, whoCan, whatIf, watches, deletion];
const SIZES = ['listed', 'largest'];
const HEAP_MB = 512;
const ROUND_MS = 4_000;
const AT_ONCE = [1, 32];
/** Far less than `Retry-After`. With no pause, the benchmark would take the server's cores to send its bodies. */
const REFUSED_PAUSE_MS = 100;

export const COST_CHOICES = [...ROWS.map(({ name }) => name), ...SIZES];

/** `choices` names rows and sizes. Where it names none, all are run. */
export async function measureCost(choices: string[]) {
  function chosen<T>(all: T[], nameOf: (each: T) => string): T[] {
    const named = all.filter((each) => choices.includes(nameOf(each)));
    return named.length > 0 ? named : all;
  }
  const report = new CostReport();
  for (const row of chosen(ROWS, ({ name }) => name)) {
    for (const kind of chosen(SIZES, String)) {
      const size = kind === 'listed' ? row.listed : await findLargest(row).catch((error: Error) => error);
      if (size instanceof Error) report.addFailure(row, size.message);
      else
        for (const atOnce of row.atOnce ?? AT_ONCE)
          report.add({ row, kind, size, atOnce, ...(await runRound(row, size, atOnce)) });
    }
  }
  report.print();
}

function findLargest(row: Row): Promise<Size> {
  return withSmallStack(HEAP_MB, async (stack) => {
    async function accepts(size: Size) {
      const tenant = await newTenant(stack);
      const send = await prepare(row, tenant, size);
      const outcome = typeof send === 'function' ? await send() : send;
      const described = `${describeSize(size)}: ${describeOutcome(outcome)}`;
      console.error(`    Tried ${described}`);
      if (outcome.verdict === 'wrong') throw new Error(described);
      await removeTenant(tenant);
      return outcome.verdict === 'right';
    }
    const size = await (row.largest?.(await newTenant(stack)) ??
      largestSize(row.listed, row.ceiling, accepts));
    if (!size) throw new Error('no size is accepted');
    return size;
  });
}

/** On a stack of its own, so that no round pays for what another has stored. */
function runRound(row: Row, size: Size, atOnce: number) {
  return withSmallStack(HEAP_MB, async (stack, peakMegabytes) => {
    const whileTimed = await secondUserOf(stack, row.alsoTimed);
    const send = await prepare(row, await newTenant(stack), size);
    const [outcomes, waits] =
      typeof send === 'function' ? await whileTimed(() => repeat(send, atOnce, row)) : [[send]];
    // A process's exit is seen a little after its connections close.
    await sleep(500);
    return { outcomes, waits, peakMegabytes: peakMegabytes(), survived: isAlive(stack) };
  });
}

async function repeat(send: () => Promise<Outcome>, atOnce: number, { unrepeatable }: Row) {
  const end = performance.now() + ROUND_MS;
  const outcomes: Outcome[] = [];
  async function keepSending() {
    do {
      const outcome = await send();
      outcomes.push(outcome);
      if (outcome.verdict === 'wrong' || outcome.status === 429) await sleep(REFUSED_PAUSE_MS);
    } while (!unrepeatable && performance.now() < end);
  }
  await Promise.all(times(atOnce, keepSending));
  return outcomes;
}
