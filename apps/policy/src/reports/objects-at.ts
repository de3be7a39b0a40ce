import type { ApiObject, Kind } from '@postern/api';
import { streamName } from '@postern/event-store';
import type { EventHeader } from '../queries/log-reader.js';
import { HEADERS_PER_QUERY, type PastEvents, type Stream, streamOf } from '../queries/past-events.js';
import { limitBytes } from '../queries/size-limits.js';

const PREFETCH_BYTES = 256 * 1024;

const keyOf = ({ kind, name, namespace }: Stream) => streamName(kind, name, namespace);

/** Objects as they were at one position of the log. It keeps what it has read, so it serves one page. */
export class ObjectsAt {
  /** Undefined for an object that did not exist. */
  private readonly headers = new Map<string, EventHeader | undefined>();
  private readonly bodies = new Map<number, ApiObject>();

  constructor(
    private readonly past: PastEvents,
    readonly position: number,
  ) {}

  /** Finds out which of these existed, without reading them. */
  async locate(streams: readonly Stream[]): Promise<void> {
    const wanted = [...new Map(streams.map((stream) => [keyOf(stream), stream]))]
      .filter(([key]) => !this.headers.has(key))
      .map(([, stream]) => ({ ...stream, until: this.position }));
    for (let start = 0; start < wanted.length; start += HEADERS_PER_QUERY) {
      const some = wanted.slice(start, start + HEADERS_PER_QUERY);
      const found = await this.past.latest(some, 1);
      for (const [index, stream] of some.entries()) {
        const header = found[index]?.[0];
        this.headers.set(keyOf(stream), header?.change === 'deleted' ? undefined : header);
      }
    }
  }

  /** The object must have been located. */
  exists(stream: Stream): boolean {
    return this.headers.get(keyOf(stream)) !== undefined;
  }

  /** Reads the first of these together, so that `get` seldom needs queries of its own. */
  async prefetch(streams: readonly Stream[]): Promise<void> {
    const first = streams.slice(0, HEADERS_PER_QUERY);
    await this.locate(first);
    await this.prefetchEvents([...new Set(first.flatMap((stream) => this.headers.get(keyOf(stream)) ?? []))]);
  }

  prefetchEvents(headers: readonly EventHeader[]): Promise<void> {
    const unread = headers.filter(({ position }) => !this.bodies.has(position));
    return this.read(limitBytes(unread, PREFETCH_BYTES, ({ bytes }) => bytes));
  }

  async get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): Promise<T | undefined> {
    const stream = streamOf(kind, name, namespace);
    if (!this.headers.has(keyOf(stream))) await this.locate([stream]);
    const header = this.headers.get(keyOf(stream));
    return header && this.objectOf<T>(header);
  }

  async objectOf<T extends ApiObject>(header: EventHeader): Promise<T> {
    if (!this.bodies.has(header.position)) await this.read([header]);
    return this.bodies.get(header.position) as T;
  }

  private async read(headers: readonly EventHeader[]): Promise<void> {
    for await (const { data } of this.past.log.events(headers)) this.bodies.set(data.position, data.object);
  }
}
