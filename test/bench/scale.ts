import { setTimeout as sleep } from 'node:timers/promises';
import { measureAccessReport } from './access-report.js';
import { residentMegabytes, withStack } from './api.js';
import { measureConsole } from './console.js';
import { reportDisk } from './disk.js';
import { measureGrpc } from './grpc.js';
import { loadProjects } from './loading.js';
import { timeOperations } from './operations.js';
import { measureReads } from './reads.js';
import { figure, report, reportRatio } from './report.js';
import { measureReviewRate, measureReviews } from './reviews.js';
import { PROJECTS, scaled } from './size.js';
import { measureStart } from './start.js';
import { bindingsPath, reviewerBinding } from './workload.js';

export const LARGE_PROJECTS = 10 * PROJECTS;
/** Lets the projections and JetStream catch up, so that one measure does not pay for the one before. */
const SETTLE_MS = scaled(5_000, 1_000);
const PROJECTS_PER_SECOND = 120;

async function reportMemory(stack, when: string, limit: number) {
  await sleep(SETTLE_MS);
  const megabytes = residentMegabytes(stack.process.pid);
  report({
    measure: `Memory, ${when}`,
    postern: `${figure(megabytes)} MB`,
    target: `≤ ${figure(limit)} MB`,
    holds: megabytes <= limit,
  });
}

/** Reports the rate, and the memory and disk that the projects take. Returns the seconds of loading. */
async function measureLoading(stack, projects: number, memoryLimit: number): Promise<number> {
  const seconds = await loadProjects(stack, projects);
  report({
    measure: `Loading ${figure(projects)} projects through the API`,
    postern: `${figure(projects / seconds)} projects/s`,
    target: `aim: ≥ ${PROJECTS_PER_SECOND}/s`,
    holds: projects / seconds >= PROJECTS_PER_SECOND,
  });
  await reportMemory(stack, `just after loading ${figure(projects)} projects`, memoryLimit);
  await reportDisk(stack, projects);
  return seconds;
}

/** An ordinary user's token, whose right to ask comes from a binding. */
async function reviewerToken(stack): Promise<string> {
  await stack.admin.create(bindingsPath(), reviewerBinding('reviewer'));
  return (await stack.user('reviewer')).token;
}

export async function measureScale() {
  const atHundred = await withStack(async (stack) => {
    await reportMemory(stack, 'empty', 350);
    await loadProjects(stack, 100);
    await sleep(SETTLE_MS);
    return timeOperations(stack, 100);
  });
  const loadingTenth = await withStack((stack) => loadProjects(stack, PROJECTS / 10));

  await withStack(async (stack) => {
    const size = `${figure(PROJECTS)} projects`;
    const loading = await measureLoading(stack, PROJECTS, 500);
    reportRatio(`Loading ${size}`, 's', loading, loadingTenth, `for ${figure(PROJECTS / 10)}`, 12);
    for (const [name, taken] of Object.entries(await timeOperations(stack, PROJECTS)))
      reportRatio(`${name}, ${size}`, 'ms', taken, atHundred[name], 'at 100', 2);
    await measureReads(stack, PROJECTS);
    const token = await reviewerToken(stack);
    await measureReviews(stack, PROJECTS, token);
    await measureGrpc(stack, PROJECTS, token);
    await measureConsole(stack, PROJECTS);
    await measureAccessReport(stack, PROJECTS);
    await measureStart(stack, PROJECTS, 2);
  });
}

export function measureLarge() {
  return withStack(async (stack) => {
    await measureLoading(stack, LARGE_PROJECTS, 1_500);
    await measureReviewRate(stack, LARGE_PROJECTS, await reviewerToken(stack), 0.6);
    await measureReads(stack, LARGE_PROJECTS, 2);
    await measureStart(stack, LARGE_PROJECTS, 8);
  });
}
