// `npm run bench [-- <part>...]`, where `cost:<row or size>,...` runs some of that part.
// docs/performance.md says what each row measures.
import { withStack } from './api.js';
import { COST_CHOICES, measureCost } from './cost/cost.js';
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
  ['cost', measureCost],
]);

function requireKnown(what: string, names: string[], known: string[]) {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  console.error(`"${unknown}" is not ${what}. Choose from: ${known.join(', ') || 'nothing'}`);
  process.exit(2);
}

const asked = (process.argv.length > 2 ? process.argv.slice(2) : [...PARTS.keys()]).map((word) =>
  word.split(/[:,]/),
);
for (const [name, ...choices] of asked) {
  requireKnown('a part of the benchmark', [name], [...PARTS.keys()]);
  requireKnown(`a row or a size of "${name}"`, choices, name === 'cost' ? COST_CHOICES : []);
}

for (const [name, ...choices] of asked) {
  console.error(`Measuring ${name}`);
  await PARTS.get(name)(choices);
}
printReport();
