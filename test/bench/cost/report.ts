import { figure, printTable } from '../report.js';
import { percentile } from '../timing.js';
import type { Outcome, Row, Size } from './row.js';
import type { Waits } from './second-user.js';

const REVIEW_P95_MS = 100;
const REVIEW_MAX_MS = 500;
/** The same target applies to logins and explanations. */
const WRITE_MAX_MS = 1_000;
const MAX_QUOTED = 160;

const HEAD = [
  'Request',
  'Size',
  'At once',
  'Answers',
  'Reviews, p95',
  'Reviews, max',
  'Writes, max',
  'Peak memory',
  'Survived',
  'Holds',
];

interface Round {
  row: Row;
  kind: string;
  size: Size;
  atOnce: number;
  outcomes: Outcome[];
  /** Unset if a limit refused the set-up, so that there was nothing to send. */
  waits?: Waits;
  peakMegabytes: number;
  survived: boolean;
}

const whole = (count: number) => count.toLocaleString('en-US');
const milliseconds = (value: number) => `${figure(value)} ms`;
const longest = (latencies: number[]) => percentile(latencies, 1);
const quote = (message: string) => message.replace(/[\s|]+/g, ' ').slice(0, MAX_QUOTED);

export const describeSize = (size: Size) =>
  Object.entries(size)
    .map(([name, count]) => `${whole(count)} ${name}`)
    .join(', ');

const labelOf = ({ status, verdict }: Outcome) =>
  verdict === 'right' ? `${status}` : `${status} ${verdict}`;

export const describeOutcome = (outcome: Outcome) =>
  labelOf(outcome) + (outcome.message ? ` (${quote(outcome.message)})` : '');

function missedTargets({ kind, outcomes, waits, survived }: Round): string[] {
  const has = (verdict) => outcomes.some((outcome) => outcome.verdict === verdict);
  const { reviews, ...others } = waits?.latencies ?? {};
  const misses = {
    'the process ended': !survived,
    'wrong answers': has('wrong'),
    'no right answer': !has('right') && (kind === 'largest' || !has('refused')),
    "the second user's requests failed": waits?.failures.length > 0,
    reviews: reviews && (percentile(reviews, 0.95) > REVIEW_P95_MS || longest(reviews) > REVIEW_MAX_MS),
    ...Object.fromEntries(Object.entries(others).map(([name, all]) => [name, longest(all) > WRITE_MAX_MS])),
  };
  return Object.keys(misses).filter((name) => misses[name]);
}

function waitCells({ row: { alsoTimed }, waits }: Round): string[] {
  if (!waits) return ['', '', ''];
  const { reviews, writes, [alsoTimed]: others } = waits.latencies;
  const besides = others ? `; ${alsoTimed} ${milliseconds(longest(others))}` : '';
  return [
    milliseconds(percentile(reviews, 0.95)),
    milliseconds(longest(reviews)),
    milliseconds(longest(writes)) + besides,
  ];
}

export class CostReport {
  private readonly lines: string[][] = [];

  add(round: Round): void {
    const { row, kind, size, atOnce, outcomes, waits, peakMegabytes, survived } = round;
    const labels = [...new Set(outcomes.map(labelOf))].sort();
    const groups = labels.map((label) => outcomes.filter((outcome) => labelOf(outcome) === label));
    const answers = groups.map((group) => `${whole(group.length)} × ${labelOf(group[0])}`).join(', ');
    const isCeiling = Object.keys(size).some((name) => size[name] === row.ceiling?.[name]);
    const missed = missedTargets(round);
    this.addLine([
      row.title,
      `${describeSize(size)} (${isCeiling ? 'no limit met' : kind})`,
      String(atOnce),
      waits ? answers : `set-up: ${labels[0]}`,
      ...waitCells(round),
      `${figure(peakMegabytes)} MB`,
      survived ? 'yes' : 'NO',
      missed.length > 0 ? `NO: ${missed.join(', ')}` : 'yes',
    ]);
    for (const [first] of groups) if (first.message) console.error(`    ${describeOutcome(first)}`);
    if (waits?.failures.length > 0)
      console.error(`    ${waits.failures.length} of the second user's failed (${quote(waits.failures[0])})`);
  }

  /** For a search for the largest size that did not finish. */
  addFailure({ title }: Row, why: string): void {
    const blanks = Array(HEAD.length - 3).fill('');
    this.addLine([title, 'largest', ...blanks, `NO: the search failed: ${quote(why)}`]);
  }

  print(): void {
    printTable(HEAD, this.lines);
  }

  private addLine(cells: string[]): void {
    this.lines.push(cells);
    console.error(`  ${cells.filter(Boolean).join(' | ')}`);
  }
}
