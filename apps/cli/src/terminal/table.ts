import { printable } from './printable.js';

/** Aligns columns as kubectl does. Control characters are escaped. */
export function formatTable(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [headings, ...rows].map((cells) => cells.map(printable));
  const widths = headings.map((_, column) =>
    lines.reduce((width, cells) => Math.max(width, cells[column]?.length ?? 0), 0),
  );
  const format = (cells: string[]) =>
    cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('   ');
  return lines.map((cells) => format(cells).trimEnd()).join('\n');
}

export function printTable(headings: readonly string[], rows: readonly (readonly string[])[]): void {
  console.log(formatTable(headings, rows));
}
