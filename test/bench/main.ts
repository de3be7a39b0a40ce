// `npm run bench [-- <part>...]`, where `cost:<row or size>,...` runs some of that part.
// BENCH_PROJECTS=300 tries `decisions`, `scale`, `large`, `objects`, `log` and `clusters` small.
// docs/performance.md says what each row measures.
import { withStack } from './api.js';
import { closeOnInterruption } from './closing.js';
import { measureClusters } from './clusters.js';
import { COST_CHOICES, measureCost } from './cost/cost.js';
import { measureDecisions } from './decisions.js';
import { diskProblem } from './disk.js';
import { measureHistory } from './history.js';
import { loadProjects } from './loading.js';
import { measureLog } from './log.js';
import { measureObjects } from './objects.js';
import { printReport } from './report.js';
import { LARGE_PROJECTS, measureLarge, measureScale } from './scale.js';
import { PROJECTS } from './size.js';
import { measureTokenIssue } from './token-issue.js';

const withHundredProjects = (measure) => () =>
  withStack(async (stack) => {
    await loadProjects(stack, 100);
    await measure(stack);
  });

const PARTS = new Map([
  ['decisions', measureDecisions],
  ['scale', measureScale],
  ['objects', measureObjects],
  ['log', measureLog],
  ['logins', withHundredProjects(measureTokenIssue)],
  ['history', withHundredProjects(measureHistory)],
  ['clusters', measureClusters],
  ['cost', measureCost],
  ['large', measureLarge],
]);
const DEFAULT_PARTS = [...PARTS.keys()].filter((name) => name !== 'large');

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

function requireKnown(what: string, names: string[], known: string[]) {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    refuse(`"${unknown}" is not ${what}. Choose from: ${known.join(', ') || 'nothing'}`);
}

const asked = (process.argv.length > 2 ? process.argv.slice(2) : DEFAULT_PARTS).map((word) =>
  word.split(/[:,]/),
);
for (const [name, ...choices] of asked) {
  requireKnown('a part of the benchmark', [name], [...PARTS.keys()]);
  requireKnown(`a row or a size of "${name}"`, choices, name === 'cost' ? COST_CHOICES : []);
}
if (!(PROJECTS > 0 && PROJECTS % 100 === 0)) refuse('BENCH_PROJECTS must be a multiple of 100, such as 300');
const problem = diskProblem(asked.some(([name]) => name === 'large') ? LARGE_PROJECTS : PROJECTS);
if (problem) refuse(`${problem}. Set TMPDIR to a directory on a disk with room.`);

closeOnInterruption();
for (const [name, ...choices] of asked) {
  console.error(`Measuring ${name}`);
  await PARTS.get(name)(choices);
}
printReport();
