import { Injectable } from '@nestjs/common';
import { type Kind, StatusError } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { Database } from '@postern/event-store';
import type { Principal } from '@postern/rbac';
import PQueue from 'p-queue';

/** The other connections of the pool stay free for writes. */
const CONCURRENT_QUERIES = 1;
const MAX_WAITING_QUERIES = 500;
const RECENT_EVENTS = 500;

// The first `change` in an event's text is its own: before it come only texts, whose quotes are escaped.
const IS_CREATION = `substring(event from '"change":"(\\w+)"') = 'created'`;
/** As `log.mentions` shortens them. */
const shortened = (mentions: string) =>
  `array(select left(mention, 500) from unnest(${mentions}) as mention)`;

export const mentionOf = ({ type, name }: Principal) => `${type}:${name}`;
export const mentionOfRole = (name: string) => `role:${name}`;

export interface Stream {
  kind: string;
  namespace: string;
  name: string;
}

export interface Act {
  actor: string;
  time: string;
}

export interface Range {
  from: number;
  to: number;
  limit: number;
}

/** An event's place, with that of the event before it in its stream, and the size of both. */
export interface Step {
  position: number;
  previous: number | null;
  bytes: number;
}

/** Reads the log by its indexes, so that no question costs more as the rest of the log grows. */
@Injectable()
export class PastEvents {
  private readonly queue = new PQueue({ concurrency: CONCURRENT_QUERIES });

  constructor(private readonly database: Database) {}

  /** The position of the last event until then. The events of an append share their time. */
  async positionAt(epochMs: number): Promise<number> {
    const [row] = await this.query<{ position: number }>(
      'select position from log.events where time <= $1 order by time desc, position desc limit 1',
      [new Date(Math.max(0, epochMs))],
    );
    return row?.position ?? 0;
  }

  /** The position at which the latest project of this name was created. */
  async startOfProject(name: string, position: number): Promise<number | undefined> {
    const [row] = await this.query<{ position: number }>(
      `select position from log.events
       where kind = 'Namespace' and namespace = '' and name = $1 and position <= $2 and ${IS_CREATION}
       order by position desc limit 1`,
      [name, position],
    );
    return row?.position;
  }

  /** The last event, until a position, of each object of a kind in a namespace. */
  lastIn({ kind }: Kind, namespace: string, position: number): Promise<PosternEvent[]> {
    return this.events(
      `select event from log.events where position = any (array(
         select max(position) from log.events where kind = $1 and namespace = $2 and position <= $3 group by name
       )) order by position`,
      [kind, namespace, position],
    );
  }

  /** The last event, until a position, of each Group or ClusterRoleBinding that has ever had one of the mentions. */
  lastMentioning({ kind }: Kind, mentions: readonly string[], position: number): Promise<PosternEvent[]> {
    return this.events(
      `with mentioning as materialized (
         select distinct kind, name from log.events
         where kind in ('ClusterRoleBinding', 'Group') and log.mentions(event) && ${shortened('$2::text[]')}
       )
       select event from mentioning, lateral (
         select position, event from log.events
         where kind = $1 and namespace = '' and name = mentioning.name and position <= $3
         order by position desc limit 1
       ) as last where mentioning.kind = $1 order by position`,
      [kind, mentions, position],
    );
  }

  /** The expiries of bindings among a project's latest events. */
  recentExpiries(project: string, from: number, to: number): Promise<PosternEvent[]> {
    return this.events(
      `select event from (
         select position, kind, event from log.events
         where namespace = $1 and namespace <> '' and position between $2 and $3
         order by position desc limit ${RECENT_EVENTS}
       ) as recent where kind = 'RoleBinding' and substring(event from '"type":"([^"]+)"') = 'role-binding.expired'
       order by position`,
      [project, from, to],
    );
  }

  /** For each binding, as of a position of its own: its creation, and the update that last added the mention. */
  async origins(
    bindings: readonly (Stream & { mention: string; position: number })[],
  ): Promise<{ created: Act | null; added: Act | null }[]> {
    if (bindings.length === 0) return [];
    const inStream = '(kind, namespace, name) = (asked.kind, asked.namespace, asked.name)';
    const act = `json_build_object(
      'actor', substring(event from '"actor":\\{"name":("(?:[^"\\\\]|\\\\.)*")')::json,
      'time', substring(event from '"time":"([^"]+)"'))`;
    return this.query(
      `select created.act as created, added.act as added
       from unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::bigint[])
         with ordinality as asked (kind, namespace, name, mention, until, place)
       left join lateral (
         select position, ${act} as act from log.events
         where ${inStream} and position <= until and ${IS_CREATION} order by position desc limit 1
       ) as created on true
       left join lateral (
         select position from log.events
         where ${inStream} and position >= created.position and position < until
           and not left(mention, 500) = any (log.mentions(event))
         order by position desc limit 1
       ) as lacking on true
       left join lateral (
         select ${act} as act from log.events
         where ${inStream} and position > lacking.position order by position limit 1
       ) as added on true
       order by place`,
      (['kind', 'namespace', 'name', 'mention', 'position'] as const).map((field) =>
        bindings.map((binding) => binding[field]),
      ),
    );
  }

  /** The steps of one object and, if given, of some kinds in a project. The newest come first. */
  steps(
    { kind, namespace, name }: Stream,
    { from, to, limit }: Range,
    contents?: { project: string; kinds: string[] },
  ): Promise<Step[]> {
    const newest = (condition: string) =>
      `(select position, kind, namespace, name, bytes from log.events
        where ${condition} and position between $4 and $5 order by position desc limit $6)`;
    return this.query(
      `select step.position, earlier.position as previous, step.bytes + coalesce(earlier.bytes, 0) as bytes from (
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

  at(positions: readonly number[]): Promise<PosternEvent[]> {
    return this.events('select event from log.events where position = any ($1::bigint[])', [positions]);
  }

  private async events(text: string, values: unknown[]): Promise<PosternEvent[]> {
    const rows = await this.query<{ event: string }>(text, values);
    return rows.map(({ event }) => JSON.parse(event) as PosternEvent);
  }

  private query<Row extends object>(text: string, values: unknown[]): Promise<Row[]> {
    if (this.queue.size >= MAX_WAITING_QUERIES) {
      const message = 'too many questions about the past are waiting; try again';
      throw new StatusError('TooManyRequests', message, { retryAfterSeconds: 1 });
    }
    return this.queue.add(() => this.database.query<Row>(text, values.map(withoutNul)), {
      throwOnTimeout: true,
    });
  }
}

/** PostgreSQL refuses NUL, and no stored name has one: a name that does is simply not found. */
function withoutNul(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNul);
  return typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value;
}
