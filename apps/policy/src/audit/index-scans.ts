import { AUDIT_ALL_PROJECTS, type AuditType } from '@postern/api';
import { auditId, WINDOW_MS } from '@postern/audit';
import type { LogReader } from '../queries/log-reader.js';

/** No statement looks at more rows than this, however few of them match. */
const ROWS_PER_SCAN = 10_000;

/** Its texts are as the tables have them. */
export interface Filter {
  user?: string;
  project?: string;
  types?: readonly AuditType[];
  since: number;
  /** Only entries with a smaller ID. */
  before: string;
  fromPosition: number;
}

export interface Row {
  id: string;
  count: number;
  lastTime: number;
  details: string;
  matches: boolean;
}

/** A range of one index, or of the primary key. */
export type Scan = { column: string; value: string } | undefined;

export interface Scanned {
  rows: Row[];
  /** Set if it stopped early: nothing is known about smaller IDs. */
  stoppedAt?: string;
}

const ofProject = (project: string) => [project, AUDIT_ALL_PROJECTS];

/** The ranges that together hold every match. With `onlyProject`, not even a page's end depends on other rows. */
export function scansFor({ user, project, types }: Filter, onlyProject: boolean): Scan[] {
  if (user !== undefined && !onlyProject)
    return ['user_name', 'impersonator'].map((column) => ({ column, value: user }));
  if (project !== undefined) return ofProject(project).map((value) => ({ column: 'project', value }));
  return types ? [...new Set(types)].map((value) => ({ column: 'type', value })) : [undefined];
}

/** An entry that began before `since` may have been repeated after it. */
export const firstIdFor = (since: number) => auditId(since - WINDOW_MS);

/** The newest matches in a range: one more than `limit`, so that it is known whether there are more. */
export async function scan(
  log: LogReader,
  table: string,
  range: Scan,
  { user, project, types, since, before, fromPosition }: Filter,
  limit: number,
): Promise<Scanned> {
  // With `=` and an order by ID alone, PostgreSQL looks for a frequent value by walking the primary key, however far back it is.
  const [inRange, order] = range
    ? [`and ${range.column} = any ($9)`, `${range.column} desc, id desc`]
    : ['', 'id desc'];
  const rows = await log.query<Row & { isLast: boolean }>(
    `select id, count, last_time as "lastTime", details, "isLast", matches from (
       select *, row_number() over (order by ${order}) = ${ROWS_PER_SCAN} as "isLast",
         (last_time >= $3 and position >= $4
           and ($5::text is null or $5 in (user_name, impersonator))
           and ($6::text[] is null or project = any ($6))
           and ($7::text[] is null or type = any ($7))) is true as matches
       from ${table} where id >= $1 and id < $2 ${inRange}
       order by ${order} limit ${ROWS_PER_SCAN}
     ) as scanned where matches or "isLast" order by ${order} limit $8`,
    [
      ...[
        firstIdFor(since),
        before,
        since,
        fromPosition,
        user,
        project && ofProject(project),
        types,
        limit + 1,
      ],
      ...(range ? [[range.value]] : []),
    ],
  );
  const last = rows.at(-1);
  const stoppedAt = last && (last.isLast || rows.length > limit) ? last.id : undefined;
  return { rows: rows.filter(({ matches }) => matches), stoppedAt };
}

/** The newest rows of several scans, as far back as all of them have looked. */
export function mergePage(scans: readonly Scanned[], limit: number): { rows: Row[]; next?: string } {
  const horizon = scans
    .flatMap(({ stoppedAt }) => stoppedAt ?? [])
    .sort()
    .at(-1);
  const byId = new Map(scans.flatMap(({ rows }) => rows.map((row) => [row.id, row] as const)));
  const known = [...byId.values()]
    .filter(({ id }) => horizon === undefined || id >= horizon)
    .sort((a, b) => (a.id < b.id ? 1 : -1));
  const rows = known.slice(0, limit);
  return { rows, next: known.length > limit ? rows.at(-1)?.id : horizon };
}
