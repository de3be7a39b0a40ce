import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { residentMegabytes } from './api.js';
import { secondUserOf } from './cost/second-user.js';
import { figure, report, reportRatio } from './report.js';

const PROGRAM = process.env.BENCH_PROGRAM ?? fileURLToPath(new URL('../../dist/postern.js', import.meta.url));
const SAMPLE_EVERY_MS = 100;

/** Runs `postern review -o csv`, and reads its output as it comes. */
async function runReview(stack, scope: string[]) {
  const kubeconfig = await stack.admin.kubeconfig();
  const start = performance.now();
  const child = spawn(process.execPath, [
    PROGRAM,
    'review',
    ...scope,
    '-o',
    'csv',
    '--kubeconfig',
    kubeconfig,
  ]);
  const [closed, stderr] = [once(child, 'close'), text(child.stderr)];
  const run = { rows: -1, owners: 0, firstRowMs: 0, ms: 0, commandMegabytes: 0, serverMegabytes: 0 };
  const sampler = setInterval(() => {
    if (child.exitCode !== null) return;
    run.commandMegabytes = Math.max(run.commandMegabytes, residentMegabytes(child.pid));
    run.serverMegabytes = Math.max(run.serverMegabytes, residentMegabytes(stack.process.pid));
  }, SAMPLE_EVERY_MS);
  try {
    for await (const line of createInterface({ input: child.stdout })) {
      if (++run.rows === 1) run.firstRowMs = performance.now() - start;
      if (/^User,owner\d+,/.test(line)) run.owners++;
    }
    await closed;
  } finally {
    clearInterval(sampler);
  }
  assert.equal(child.exitCode, 0, await stderr);
  return { ...run, ms: performance.now() - start };
}

/** A review of everything, on a stack that holds the workload, while a second user works. */
export async function measureAccessReport(stack, projects: number) {
  const one = await runReview(stack, ['-n', 'p7']);
  const during = await secondUserOf(stack, 'explanations');
  const before = residentMegabytes(stack.process.pid);
  const [all, { latencies, failures }] = await during(() => runReview(stack, ['-A']));
  assert.deepEqual([one.owners, all.owners, failures], [1, projects, []]);

  const name = `A review of ${figure(projects)} projects`;
  report({ measure: name, postern: `${figure(all.ms / 1000)} s for ${figure(all.rows)} rows` });
  reportRatio(`${name}: time to the first row`, 'ms', all.firstRowMs, one.firstRowMs, 'for one project');
  reportRatio(
    `${name}: the command's peak memory`,
    'MB',
    all.commandMegabytes,
    one.commandMegabytes,
    'for one project',
    2,
  );
  reportRatio(`${name}: the server's peak memory`, 'MB', all.serverMegabytes, before, 'before', 1.5);
  for (const [what, times] of Object.entries(latencies)) {
    const slowest = times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.99)];
    report({
      measure: `${name}: a second user's ${what}, 99th percentile`,
      postern: `${figure(slowest)} ms`,
    });
  }
}
