// Reads the bindings as they were at one position, in the order of their names. The names come from the log's index, so
// any replica can go on from any binding, however much has been written since.
import { ClusterRoleBinding, RoleBinding } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { runsOf } from '@postern/event-store';
import { CLUSTER } from '@postern/rbac';
import type { EventHeader, LogReader } from '../queries/log-reader.js';
import type { PastEvents, Stream } from '../queries/past-events.js';
import { invalidToken } from './continue-token.js';

const NAMES_PER_QUERY = 400;
const BATCH_BYTES = 512 * 1024;

/** The bindings of one kind, in one namespace or in all. */
interface Section {
  kind: string;
  namespace?: string;
}

/** A name that a binding has had at some time. */
export interface ScannedName {
  /** The position of one of its events, from which a scan can go on. */
  anchor: number;
  /** Its last event until the position, if the binding existed then. */
  event: PosternEvent | undefined;
}

interface NameRow {
  namespace: string;
  name: string;
  anchor: number;
}

interface Located {
  anchor: number;
  header: EventHeader | undefined;
  bytes: number;
}

function sectionsOf(project: string | undefined): Section[] {
  const clusterWide = { kind: ClusterRoleBinding.kind, namespace: CLUSTER };
  const local = { kind: RoleBinding.kind, namespace: project };
  return project === undefined ? [clusterWide, local] : [local, clusterWide];
}

/** Each name is one step in the index, however many events it has. */
async function namesFrom(
  log: LogReader,
  { kind, namespace }: Section,
  from: { namespace: string; name: string; comparison: '>' | '>=' },
): Promise<NameRow[]> {
  const first = (condition: string) =>
    `(select namespace, name, position from log.events
      where kind = $1 and (namespace, name) ${condition} order by namespace, name limit 1)`;
  const isInSection = '($4::text is null or names.namespace = $4)';
  const rows = await log.query<NameRow>(
    `with recursive names (namespace, name, anchor, place) as (
       select *, 1 from ${first(`${from.comparison} ($2, $3)`)} as start
       union all
       select next.*, place + 1 from names, lateral ${first('> (names.namespace, names.name)')} as next
       where place < ${NAMES_PER_QUERY} and ${isInSection}
     )
     select namespace, name, anchor from names where ${isInSection} order by place`,
    [kind, from.namespace, from.name, namespace],
  );
  log.count(rows.length);
  return rows;
}

/** A deletion's event holds the whole binding, and no review needs it. */
async function locate(
  past: PastEvents,
  kind: string,
  rows: readonly NameRow[],
  until: number,
): Promise<Located[]> {
  const headers = await past.latest(
    rows.map(({ namespace, name }) => ({ kind, namespace, name, until })),
    1,
  );
  return rows.map(({ anchor }, index) => {
    const header = headers[index]?.find(({ change }) => change !== 'deleted');
    return { anchor, header, bytes: header?.bytes ?? 0 };
  });
}

async function withEvents(log: LogReader, rows: readonly Located[]): Promise<ScannedName[]> {
  const events = new Map<number, PosternEvent>();
  for await (const event of log.events(rows.flatMap(({ header }) => header ?? [])))
    events.set(event.data.position, event);
  return rows.map(({ anchor, header }) => ({ anchor, event: header && events.get(header.position) }));
}

async function* scanSection(past: PastEvents, section: Section, start: Stream | undefined, position: number) {
  let from: Parameters<typeof namesFrom>[2] = {
    namespace: start?.namespace ?? section.namespace ?? '',
    name: start?.name ?? '',
    comparison: '>=',
  };
  for (;;) {
    const rows = await namesFrom(past.log, section, from);
    const located = await locate(past, section.kind, rows, position);
    for (const run of runsOf(located, BATCH_BYTES)) yield await withEvents(past.log, run);
    const last = rows[NAMES_PER_QUERY - 1];
    if (!last) return;
    from = { namespace: last.namespace, name: last.name, comparison: '>' };
  }
}

/** The bindings that apply in a project, or all. With an anchor, it starts at that one. */
export async function* scanBindings(
  past: PastEvents,
  {
    project,
    position,
    anchor,
  }: { project: string | undefined; position: number; anchor: number | undefined },
): AsyncGenerator<ScannedName[]> {
  let sections = sectionsOf(project);
  let start: Stream | undefined;
  if (anchor !== undefined) {
    const text = 'select kind, namespace, name from log.events where position = $1';
    const [stream] = await past.log.query<Stream>(text, [anchor]);
    const index = sections.findIndex(
      ({ kind, namespace }) => kind === stream?.kind && (namespace ?? stream.namespace) === stream.namespace,
    );
    if (index < 0) throw invalidToken();
    [sections, start] = [sections.slice(index), stream];
  }
  for (const [index, section] of sections.entries())
    yield* scanSection(past, section, index === 0 ? start : undefined, position);
}
