import type { AuditType } from '@postern/api';
import { DAY, HOUR } from '../widgets/relative-time.js';

export const TYPE_LABELS: Record<AuditType, string> = {
  login: 'Login',
  'login-failed': 'Failed login',
  refusal: 'Refusal',
  'token-issued': 'Token issued',
  'secret-read': 'Secret read',
  change: 'Change',
  'cluster-write': 'Cluster write',
  'entries-lost': 'Entries lost',
};

export const PERIODS = {
  hour: { label: 'Last hour', ms: HOUR },
  day: { label: 'Last 24 hours', ms: DAY },
  week: { label: 'Last 7 days', ms: 7 * DAY },
  month: { label: 'Last 30 days', ms: 30 * DAY },
};

/** The form's fields. It is kept in the URL, so that a search can be shared. */
export interface AuditFilter {
  user: string;
  project: string;
  type: AuditType | '';
  period: keyof typeof PERIODS | 'all' | 'custom';
  /** In RFC 3339, for the period `custom`. */
  since: string;
  until: string;
}

export function parseFilter(search: string): AuditFilter {
  const query = new URLSearchParams(search);
  const text = (name: string) => query.get(name) ?? '';
  const [type, period] = [text('type'), text('period')];
  return {
    user: text('user'),
    project: text('project'),
    type: Object.hasOwn(TYPE_LABELS, type) ? (type as AuditType) : '',
    period: [...Object.keys(PERIODS), 'all', 'custom'].includes(period)
      ? (period as AuditFilter['period'])
      : 'day',
    since: text('since'),
    until: text('until'),
  };
}

export const searchOf = (filter: AuditFilter) =>
  new URLSearchParams(Object.entries<string>({ ...filter }).filter(([, value]) => value)).toString();

function periodOf({ period, since, until }: AuditFilter, now: number) {
  if (period === 'all') return {};
  if (period === 'custom') return { since: since || undefined, until: until || undefined };
  return { since: new Date(now - PERIODS[period].ms).toISOString() };
}

/** The `spec` of an AuditSearch. */
export const specOf = (filter: AuditFilter, now: number) => ({
  user: filter.user || undefined,
  project: filter.project || undefined,
  types: filter.type ? [filter.type] : undefined,
  ...periodOf(filter, now),
});
