import { setTimeout as sleep } from 'node:timers/promises';
import { residentMegabytes, withStack } from './api.js';
import { measureConsole } from './console.js';
import { measureGrpc } from './grpc.js';
import { secondsToReady } from './history.js';
import { loadProjects } from './loading.js';
import { timeOperations } from './operations.js';
import { figure, report, reportRatio } from './report.js';
import { measureReviews } from './reviews.js';
import { binding, bindingsPath, user } from './workload.js';

const PROJECTS = 10_000;
/** Lets the projections and JetStream catch up, so that one measure does not pay for the one before. */
const SETTLE_MS = 5_000;

function reportMemory(when: string, megabytes: number, limit: number) {
  report({
    measure: `Memory, ${when}`,
    postern: `${figure(megabytes)} MB`,
    target: `≤ ${figure(limit)} MB`,
    holds: megabytes <= limit,
  });
}

/** An ordinary user's token, whose right to ask comes from a binding. */
async function reviewerToken(stack): Promise<string> {
  await stack.admin.create(
    bindingsPath(),
    binding('reviewer', undefined, 'system:auth-delegator', [user('reviewer')]),
  );
  return (await stack.user('reviewer')).token;
}

export async function measureScale() {
  const atHundred = await withStack(async (stack) => {
    await sleep(SETTLE_MS);
    reportMemory('empty', residentMegabytes(stack), 350);
    await loadProjects(stack, 100);
    await sleep(SETTLE_MS);
    return timeOperations(stack, 100);
  });
  const loadingThousand = await withStack((stack) => loadProjects(stack, 1_000));

  await withStack(async (stack) => {
    reportRatio(
      'Loading 10,000 projects',
      's',
      await loadProjects(stack, PROJECTS),
      loadingThousand,
      'for 1,000',
      12,
    );
    await sleep(SETTLE_MS);
    reportMemory('just after loading 10,000 projects', residentMegabytes(stack), 1_500);
    for (const [name, taken] of Object.entries(await timeOperations(stack, PROJECTS))) {
      reportRatio(`${name}, 10,000 projects`, 'ms', taken, atHundred[name], 'at 100', 2);
    }
    const token = await reviewerToken(stack);
    await measureReviews(stack, PROJECTS, token);
    await measureGrpc(stack, PROJECTS, token);
    await stack.stop();
    report({
      measure: 'Start to ready, 10,000 projects',
      postern: `${figure(await secondsToReady(stack))} s`,
    });
    await measureConsole(stack, PROJECTS);
  });
}
