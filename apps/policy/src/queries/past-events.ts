import type { Kind } from '@postern/api';
import { asKey, type Projection } from '@postern/event-store';
import { CLUSTER } from '@postern/rbac';
import { HEADERS, MENTIONS } from './history-tables.js';
import type { EventHeader, LogReader } from './log-reader.js';

/** No statement reads more events than this, so that none holds the connection for long. */
export const HEADERS_PER_QUERY = 1_000;
const MENTIONS_PER_QUERY = 100;
const RECENT_EVENTS = 500;

type HeaderRow = Omit<EventHeader, 'time'> & { time: Date };

const HEADER_COLUMNS = 'position, bytes, time, type, change, actor';

function headerOf({ position, type, change, actor, time, bytes }: HeaderRow): EventHeader {
  return { position, type, change, actor: JSON.parse(actor) as string, time: time.toISOString(), bytes };
}

/** The events of all objects that have had one name. */
export interface Stream {
  kind: string;
  namespace: string;
  name: string;
}

export const streamOf = ({ kind }: Kind, name: string, namespace = CLUSTER): Stream => ({
  kind,
  namespace,
  name,
});

interface Range {
  from: number;
  to: number;
  limit: number;
}

/** An event's position and size, with those of the previous event in its stream. */
export interface Revision {
  position: number;
  bytes: number;
  previous: number | null;
  previousBytes: number;
}

function* chunksOf<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** Finds events by indexes, so that no query becomes slower as the rest of the log grows. */
export class PastEvents {
  constructor(
    readonly log: LogReader,
    private readonly projection: Projection,
  ) {}

  /** The position of the last event until then. The events of an append share their time. */
  async positionAt(epochMs: number): Promise<number> {
    const [row] = await this.log.query<{ position: number }>(
      'select position from log.events where time <= $1 order by time desc, position desc limit 1',
      [new Date(Math.max(0, epochMs))],
    );
    return row?.position ?? 0;
  }

  /** For each stream, its last `count` events until a position of its own, the newest first. */
  async latest(streams: readonly (Stream & { until: number })[], count: number): Promise<EventHeader[][]> {
    const found = streams.map((): EventHeader[] => []);
    const rows = await this.log.query<HeaderRow & { place: number }>(
      `select place, ${HEADER_COLUMNS}
       from unnest($1::text[], $2::text[], $3::text[], $4::bigint[])
         with ordinality as asked (kind, namespace, name, until, place),
       lateral (
         select position, bytes, time from log.events
         where (kind, namespace, name) = (asked.kind, asked.namespace, asked.name) and position <= until
         order by position desc limit $5
       ) as latest, ${this.joinedHeader('latest')}`,
      [
        ...(['kind', 'namespace', 'name', 'until'] as const).map((field) =>
          streams.map((stream) => stream[field]),
        ),
        count,
      ],
    );
    this.log.count(Math.max(rows.length, streams.length));
    for (const row of rows) found[row.place - 1]?.push(headerOf(row));
    return found.map((headers) => headers.sort((a, b) => b.position - a.position));
  }

  /** A stream's last event, until a position, that made one of these changes. */
  async lastChange(
    stream: Stream,
    position: number,
    changes: readonly EventHeader['change'][],
  ): Promise<EventHeader | undefined> {
    for (let [until, count] = [position, 10]; ; count = HEADERS_PER_QUERY) {
      const [headers = []] = await this.latest([{ ...stream, until }], count);
      const found = headers.find(({ change }) => changes.includes(change));
      const oldest = headers[count - 1];
      if (found || !oldest) return found;
      until = oldest.position - 1;
    }
  }

  async hasEventsBefore(stream: Stream, position: number): Promise<boolean> {
    return (await this.latest([{ ...stream, until: position - 1 }], 1)).flat().length > 0;
  }

  /** The last event, until a position, of each object of a kind in a namespace. */
  async lastIn(kind: Kind, namespace: string, position: number): Promise<EventHeader[]> {
    const headers: EventHeader[] = [];
    for (let after: string | undefined = ''; after !== undefined;) {
      const names = await this.namesAfter(kind, namespace, after);
      headers.push(...(await this.lastOf(kind, namespace, names, position)));
      after = names[HEADERS_PER_QUERY - 1];
    }
    return headers;
  }

  /** The last event, until a position, of each Group or ClusterRoleBinding that has ever had one of the mentions. */
  async lastMentioning(kind: Kind, mentions: readonly string[], position: number): Promise<EventHeader[]> {
    const names = new Set<string>();
    for (const some of chunksOf(mentions, MENTIONS_PER_QUERY)) {
      // The limit is one more than what is left, so that `count` throws if there are too many.
      const rows = await this.log.query<{ name: string }>(
        `select name from ${this.projection.nameOf(MENTIONS)} where mention = any ($1) and kind = $2 limit $3`,
        [some.map(asKey), kind.kind, Math.max(0, this.log.eventsLeft) + 1],
      );
      this.log.count(rows.length + 10 * some.length);
      for (const { name } of rows) names.add(name);
    }
    return this.lastOf(kind, CLUSTER, [...names], position);
  }

  /** The last event, until a position, of each of these objects. */
  async lastOf(kind: Kind, namespace: string, names: readonly string[], until: number) {
    const headers: EventHeader[] = [];
    for (const some of chunksOf(names, HEADERS_PER_QUERY)) {
      const streams = some.map((name) => ({ ...streamOf(kind, name, namespace), until }));
      headers.push(...(await this.latest(streams, 1)).flat());
    }
    return headers;
  }

  /** The RoleBinding events among a project's latest events. */
  async recentOfBindings(project: string, from: number, to: number): Promise<EventHeader[]> {
    const rows = await this.log.query<HeaderRow>(
      `select ${HEADER_COLUMNS} from (
         select position, kind, bytes, time from log.events
         where namespace = $1 and namespace <> '' and position between $2 and $3
         order by position desc limit ${RECENT_EVENTS}
       ) as recent, ${this.joinedHeader('recent')} where kind = 'RoleBinding'`,
      [project, from, to],
    );
    return rows.map((row) => headerOf(row));
  }

  /** The position of the event of a project that has `limit` later ones in the range. */
  async beforeLatest(project: string, { from, to, limit }: Range): Promise<number | undefined> {
    const [row] = await this.log.query<{ position: number }>(
      `select position from log.events where namespace = $1 and namespace <> '' and position between $2 and $3
       order by position desc offset $4 limit 1`,
      [project, from, to, limit],
    );
    return row?.position;
  }

  /** The revisions of one object and, if given, of some kinds in a project. The newest come first. */
  revisions(
    { kind, namespace, name }: Stream,
    { from, to, limit }: Range,
    contents?: { project: string; kinds: string[] },
  ): Promise<Revision[]> {
    const newest = (condition: string) =>
      `(select position, kind, namespace, name, bytes from log.events
        where ${condition} and position between $4 and $5 order by position desc limit $6)`;
    return this.log.query(
      `select step.position, step.bytes, earlier.position as previous, coalesce(earlier.bytes, 0) as "previousBytes" from (
         ${newest('kind = $1 and namespace = $2 and name = $3')} union all
         ${newest(`namespace = $7 and namespace <> '' and kind = any ($8)`)}
         order by position desc limit $6
       ) as step left join lateral (
         select position, bytes from log.events
         where (kind, namespace, name) = (step.kind, step.namespace, step.name) and position < step.position
         order by position desc limit 1
       ) as earlier on true order by step.position desc`,
      [kind, namespace, name, from, to, limit, contents?.project, contents?.kinds],
    );
  }

  /** SQL for the header of each of some events. The limit keeps it one lookup for each. */
  private joinedHeader(events: string): string {
    return `lateral (
      select type, change, actor from ${this.projection.nameOf(HEADERS)} where position = ${events}.position limit 1
    ) as header`;
  }

  /** Each name is one step in the index, however many events it has. */
  async namesAfter({ kind }: Kind, namespace: string, after: string): Promise<string[]> {
    const rows = await this.log.query<{ name: string }>(
      `with recursive names (name, place) as (
         select $3::text, 0
         union all
         select next.name, place + 1 from names, lateral (
           select name from log.events where kind = $1 and namespace = $2 and name > names.name
           order by name limit 1
         ) as next where place < ${HEADERS_PER_QUERY}
       )
       select name from names where place > 0 order by place`,
      [kind, namespace, after],
    );
    return rows.map(({ name }) => name);
  }
}
