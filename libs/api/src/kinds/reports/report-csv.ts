// An access report as CSV (RFC 4180). The console imports this file, so it may import only types.
import type { ReportPage, ReportRow } from './access-report.js';

const COLUMNS: Record<string, (row: ReportRow, at: string) => string | undefined> = {
  kind: ({ subject }) => subject.kind,
  name: ({ subject: { name, namespace } }) => (namespace ? `${namespace}/${name}` : name),
  scope: ({ project }) => (project === undefined ? 'cluster-wide' : 'project'),
  project: ({ project }) => project,
  role_kind: ({ role }) => role?.kind,
  role: ({ role }) => role?.name,
  binding: ({ binding }) => binding,
  group: ({ group }) => group,
  holder_of: ({ holderOf }) => holderOf?.role,
  holder_binding: ({ holderOf }) => holderOf?.binding,
  only_on_clusters: ({ clusters }) => clusters && (clusters.join(' ') || '(none)'),
  expires_at: ({ expiresAt }) => expiresAt,
  reason: ({ reason }) => reason,
  granted_by: ({ grantedBy }) => grantedBy,
  granted_at: ({ grantedAt }) => grantedAt,
  changed_by: ({ changedBy }) => changedBy,
  changed_at: ({ changedAt }) => changedAt,
  last_used_at: ({ lastUsedAt }) => lastUsedAt,
  flags: ({ flags }) => flags.join(' '),
  unknown: ({ unknown }) => unknown?.join(' '),
  as_of: (_, at) => at,
};

/**
 * Where a spreadsheet could see the start of a formula. In many countries it splits a line at semicolons, and then
 * ignores quotes that began before one.
 */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

function cellOf(value = ''): string {
  const text = value.replace(FORMULA_START, "'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvLine = (cells: readonly (string | undefined)[]) =>
  `${cells.map((cell) => cellOf(cell)).join(',')}\r\n`;

export const REPORT_CSV_HEADER = csvLine(Object.keys(COLUMNS));

export const reportCsvLines = ({ rows, at }: Pick<ReportPage, 'rows' | 'at'>) =>
  rows.map((row) => csvLine(Object.values(COLUMNS).map((column) => column(row, at))));
