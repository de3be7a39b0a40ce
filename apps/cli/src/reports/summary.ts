import { type AccessReport, type ReportFlag, type ReportPage, timestamp } from '@postern/api';

export const formatCount = (count: number) => count.toLocaleString('en-US');

export const counted = (count: number, noun: string) =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** What the pages of a report add up to. */
export class ReportSummary {
  rows = 0;
  systemRowsOmitted = 0;
  readonly notes = new Set<string>();
  private readonly flags = new Map<ReportFlag, number>();

  constructor(private readonly spec: Partial<AccessReport['spec']>) {}

  add({ rows, systemRowsOmitted = 0, notes = [] }: ReportPage): void {
    this.rows += rows.length;
    this.systemRowsOmitted += systemRowsOmitted;
    for (const note of notes) this.notes.add(note);
    for (const flag of rows.flatMap(({ flags }) => flags))
      this.flags.set(flag, (this.flags.get(flag) ?? 0) + 1);
  }

  lines({ at, usageSince }: ReportPage): string[] {
    const { project, flaggedOnly, unusedForSeconds } = this.spec;
    const scope = project === undefined ? 'all projects' : `the project "${project}"`;
    const rows = counted(this.rows, flaggedOnly ? 'flagged row' : 'row');
    const flags = [...this.flags].sort().map(([flag, count]) => `${formatCount(count)} ${flag}`);
    const omitted = counted(this.systemRowsOmitted, 'default grant');
    return [
      `${rows} for ${scope}, as of ${timestamp(Date.parse(at))}.${flags.length > 0 ? ` Flags: ${flags.join(', ')}.` : ''}`,
      ...(this.systemRowsOmitted > 0 ? [`Left out: ${omitted}. --system lists them.`] : []),
      ...(usageSince && !unusedForSeconds
        ? [
            `Uses have been recorded since ${timestamp(Date.parse(usageSince))}. --unused-for flags unused grants.`,
          ]
        : []),
      ...this.notes,
    ];
  }
}
