import type { AccessReport, ReportFlag, ReportRow } from '@postern/api';

export const FLAG_LABELS: Record<ReportFlag, string> = {
  unused: 'Unused',
  disabled: 'Disabled',
  missing: 'Does not exist',
  'missing-role': 'Role does not exist',
  'permanent-admin': 'Permanent admin',
  'permanent-project-admin': 'Permanent project admin',
};

export const SHOW = {
  people: 'All but default grants',
  system: 'All grants',
  flagged: 'Flagged grants',
  ...FLAG_LABELS,
};

export const PERIODS = { '': 'Do not check', 30: '30 days', 90: '90 days', 180: '180 days', 365: '365 days' };

/** What the screen shows. It is kept in the address, so that a review can be shared. */
export interface ReviewQuery {
  /** Empty for all projects. */
  project: string;
  /** Empty for now. */
  at: string;
  unusedDays: string;
  show: keyof typeof SHOW;
}

const DEFAULTS: ReviewQuery = { project: '', at: '', unusedDays: '90', show: 'people' };

export function parseReviewQuery(parameters: URLSearchParams): ReviewQuery {
  const known = (name: 'unusedDays' | 'show', choices: object) => {
    const value = parameters.get(name);
    return value !== null && Object.hasOwn(choices, value) ? value : DEFAULTS[name];
  };
  return {
    project: parameters.get('project') ?? '',
    at: parameters.get('at') ?? '',
    unusedDays: known('unusedDays', PERIODS),
    show: known('show', SHOW) as ReviewQuery['show'],
  };
}

export function reviewLink(query: Partial<ReviewQuery>): string {
  const changed = Object.entries(query).filter(
    ([name, value]) => DEFAULTS[name as keyof ReviewQuery] !== value,
  );
  return changed.length > 0 ? `/review?${new URLSearchParams(changed).toString()}` : '/review';
}

/** Only the latest use is recorded, so another time has no unused grants. */
export const checksUse = ({ at, unusedDays }: ReviewQuery) => !at && !!unusedDays;

export function specOf(query: ReviewQuery): Partial<AccessReport['spec']> {
  const { project, at, unusedDays, show } = query;
  return {
    project: project || undefined,
    at: at || undefined,
    unusedForSeconds: checksUse(query) ? Number(unusedDays) * 86_400 : undefined,
    system: show === 'system',
    flaggedOnly: show !== 'system' && show !== 'people',
  };
}

/** The server selects the flagged rows, and this selects one flag. */
export const shownRows = (rows: ReportRow[], { show }: ReviewQuery) =>
  Object.hasOwn(FLAG_LABELS, show) ? rows.filter(({ flags }) => flags.includes(show as ReportFlag)) : rows;
