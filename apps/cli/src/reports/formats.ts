import { AccessReport, type ReportPage, type ReportRow, timestamp, typeMetaOf } from '@postern/api';
import { csvLine, REPORT_CSV_HEADER, reportCsvLines } from '@postern/api/report-csv';
import { printable, printableJson } from '../terminal/printable.js';
import type { ReportSummary } from './summary.js';

/** Writes a report a page at a time. */
export interface ReportFormat {
  start(spec: object, first: ReportPage): string;
  rows(page: ReportPage): string;
  end(summary: ReportSummary): string;
  /** In place of the end, so that a part cannot pass for the whole. */
  incomplete: string;
}

const INCOMPLETE = 'INCOMPLETE: the review stopped here, and rows are missing';
const HIDDEN = '<hidden>';
/** A longer cell pushes only its own row aside. */
const MAX_COLUMN_WIDTH = 40;

const day = (time: string | undefined) => time?.slice(0, 10);

function nameOf({ subject: { kind, name, namespace }, unknown }: ReportRow): string {
  if (kind === 'Group') return `${name}${unknown?.includes('members') ? ' (members hidden)' : ''}`;
  return namespace ? `${namespace}/${name}` : name;
}

function expiryOf({ expiresAt, unknown }: ReportRow): string {
  if (expiresAt) return timestamp(Date.parse(expiresAt));
  return unknown?.includes('binding') ? HIDDEN : 'never';
}

function granterOf({ grantedBy = '<unknown>', changedBy, unknown }: ReportRow): string {
  if (unknown?.includes('binding')) return HIDDEN;
  return changedBy && changedBy !== grantedBy ? `${grantedBy}, changed by ${changedBy}` : grantedBy;
}

const COLUMNS: Record<string, (row: ReportRow) => string | undefined> = {
  PROJECT: ({ project }) => project ?? '(all)',
  KIND: ({ subject }) => subject.kind,
  NAME: nameOf,
  ROLE: ({ role, clusters }) =>
    (role ? `${role.kind === 'Role' ? 'Role/' : ''}${role.name}` : HIDDEN) +
    (clusters ? ` on ${clusters.join(',') || 'no cluster'}` : ''),
  THROUGH: ({ group, holderOf }) =>
    [group && `group ${group}`, holderOf && `role ${holderOf.role}`].filter(Boolean).join(', '),
  'GRANTED BY': granterOf,
  EXPIRES: expiryOf,
  'LAST USED': ({ lastUsedAt, unknown }) => (unknown?.includes('binding') ? HIDDEN : day(lastUsedAt)),
  FLAGS: ({ flags }) => flags.join(','),
  REASON: ({ reason }) => reason,
};

/** Aligns columns as kubectl does. They can only grow from page to page. */
function table(): ReportFormat {
  let widths: number[] | undefined;
  return {
    start: () => '',
    rows({ rows, usageSince }) {
      if (rows.length === 0) return '';
      const columns = Object.entries(COLUMNS).filter(([heading]) => usageSince || heading !== 'LAST USED');
      const lines = rows.map((row) => columns.map(([, cell]) => printable(cell(row) || '-')));
      if (!widths) lines.unshift(columns.map(([heading]) => heading));
      const fitted = columns.map((_, column) =>
        lines.reduce(
          (width, cells) => Math.max(width, Math.min(MAX_COLUMN_WIDTH, cells[column]?.length ?? 0)),
          widths?.[column] ?? 0,
        ),
      );
      widths = fitted;
      const align = (cells: string[]) => cells.map((cell, column) => cell.padEnd(fitted[column] ?? 0));
      return lines.map((cells) => `${align(cells).join('   ').trimEnd()}\n`).join('');
    },
    end: () => '',
    incomplete: `${INCOMPLETE}\n`,
  };
}

function csv(): ReportFormat {
  // A file gets the text as it is.
  const shown = (line: string) => (process.stdout.isTTY ? `${printable(line.slice(0, -2))}\r\n` : line);
  return {
    start: () => REPORT_CSV_HEADER,
    rows: (page) => reportCsvLines(page).map(shown).join(''),
    end: () => '',
    incomplete: csvLine([INCOMPLETE]),
  };
}

/** One AccessReport with all rows. It does not parse until its end is written. */
function json(): ReportFormat {
  let separator = '';
  const indented = (value: unknown, spaces: number) =>
    printableJson(value).replaceAll('\n', `\n${' '.repeat(spaces)}`);
  const fields = (object: object, spaces: number) =>
    Object.entries(object)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `${' '.repeat(spaces)}"${name}": ${indented(value, spaces)}`)
      .join(',\n');
  return {
    start: (spec, { at, resourceVersion, usageSince }) =>
      `{\n${fields({ ...typeMetaOf(AccessReport), spec }, 2)},\n  "status": {\n` +
      `${fields({ at, resourceVersion, usageSince }, 4)},\n    "rows": [`,
    rows({ rows }) {
      if (rows.length === 0) return '';
      const text = separator + rows.map((row) => `\n      ${indented(row, 6)}`).join(',');
      separator = ',';
      return text;
    },
    end: ({ systemRowsOmitted, notes }) =>
      `\n    ],\n${fields({ systemRowsOmitted, notes: notes.size > 0 ? [...notes] : undefined }, 4)}\n  }\n}\n`,
    incomplete: `\n${INCOMPLETE}\n`,
  };
}

export function formatOf(output: string | undefined): ReportFormat {
  if (output === 'csv') return csv();
  return output === 'json' ? json() : table();
}
