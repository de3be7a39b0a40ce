// Runs every test target, and adds up Jest's summaries. With arguments, it passes them to Jest instead.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { stripVTControlCharacters } from 'node:util';

const args = process.argv.slice(2);
if (args.length > 0) {
  const jest = spawn('npm', ['run', '--silent', 'jest', '--', ...args], { stdio: 'inherit' });
  process.exit((await once(jest, 'close'))[0] ?? 1);
}

const command = 'nx run-many -t test integration e2e --output-style=stream 2>&1';
const nx = spawn(command, { shell: true, stdio: ['ignore', 'pipe', 'inherit'] });
const closed = once(nx, 'close');
const totals = { passed: 0, failed: 0, skipped: 0 };
for await (const line of createInterface(nx.stdout)) {
  const text = stripVTControlCharacters(line);
  console.log(process.stdout.isTTY ? line : text);
  const summary = /\bTests: +(.*) total$/.exec(text)?.[1] ?? '';
  for (const [, count, outcome] of summary.matchAll(/(\d+) (passed|failed|skipped)/g))
    totals[outcome] += Number(count);
}
process.exitCode = (await closed)[0] ?? 1;
// A build or a test file that fails to load is in no summary.
if (process.exitCode !== 0) totals.failed ||= 1;
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
