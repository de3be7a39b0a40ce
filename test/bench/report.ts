import { availableParallelism, cpus, totalmem } from 'node:os';

interface Row {
  measure: string;
  postern: string;
  baseline?: string;
  result?: string;
  target?: string;
  /** Unset where a figure is only reported. */
  holds?: boolean;
}

const rows: Row[] = [];
const BAR_WIDTH = 30;

/** Three significant digits, with thousands separators. */
export const figure = (value: number) => Number(value.toPrecision(3)).toLocaleString('en-US');

export function report(row: Row): void {
  rows.push(row);
  console.error(`  ${cellsOf(row).filter(Boolean).join(' | ')}`);
}

/** A row whose target, if it has one, is a greatest ratio of `value` to `base`. */
export function reportRatio(
  measure: string,
  unit: string,
  value: number,
  base: number,
  baseName: string,
  limit?: number,
) {
  report({
    measure,
    postern: `${figure(value)} ${unit}`,
    baseline: `${figure(base)} ${unit} ${baseName}`,
    result: `${figure(value / base)}×`,
    ...(limit && { target: `≤ ${limit}×`, holds: value / base <= limit }),
  });
}

/** Redraws in place on a terminal, and prints each tenth elsewhere. */
export function progressBar(title: string, total: number) {
  const steps = process.stderr.isTTY ? 200 : 10;
  let done = 0;
  return () => {
    if (Math.floor((done * steps) / total) === Math.floor((++done * steps) / total)) return;
    const bar = '#'.repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '.');
    process.stderr.write(
      `  ${title} [${bar}] ${done}/${total}${process.stderr.isTTY && done < total ? '\r' : '\n'}`,
    );
  };
}

/** In Markdown. */
export function printTable(head: string[], body: string[][]): void {
  const lines = [head, ...body];
  const widths = head.map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  for (const cells of lines)
    console.log(`| ${cells.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`);
  console.log();
}

/** The reported rows, and the machine. */
export function printReport(): void {
  if (rows.length > 0)
    printTable(['Measure', 'Postern', 'Baseline', 'Result', 'Target', 'Holds'], rows.map(cellsOf));
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(
    `${availableParallelism()} cores of ${cpus()[0].model}, ${memory} GB, Node.js ${process.version}`,
  );
}

function cellsOf({ measure, postern, baseline = '', result = '', target = '', holds }: Row): string[] {
  return [measure, postern, baseline, result, target, holds === undefined ? '' : holds ? 'yes' : 'NO'];
}
