// `npm run bench [-- <part>...]`. docs/performance.md says what each row measures.
import { withStack } from './api.js';
import { measureDecisions } from './decisions.js';
import { measureHistory } from './history.js';
import { loadProjects } from './loading.js';
import { printReport } from './report.js';
import { measureScale } from './scale.js';
import { measureTokenIssue } from './token-issue.js';

const withHundredProjects = (measure) => () =>
  withStack(async (stack) => {
    await loadProjects(stack, 100);
    await measure(stack);
  });

const PARTS = new Map([
  ['decisions', measureDecisions],
  ['scale', measureScale],
  ['logins', withHundredProjects(measureTokenIssue)],
  ['history', withHundredProjects(measureHistory)],
]);

const asked = process.argv.length > 2 ? process.argv.slice(2) : [...PARTS.keys()];
const unknown = asked.find((name) => !PARTS.has(name));
if (unknown) {
  console.error(
    `"${unknown}" is not a part of the benchmark. The parts are: ${[...PARTS.keys()].join(', ')}`,
  );
  process.exit(2);
}

for (const name of asked) {
  console.error(`Measuring ${name}`);
  await PARTS.get(name)();
}
printReport();
