import { randomUUID } from 'node:crypto';
import type { ApiObject } from '@postern/api';
import type { EventData, Origin, PosternEvent } from '@postern/contracts';
import type { SealedRow } from '../sealed/sealed-values.js';
import { streamOf, type Cursor } from './cursor.js';

export interface NewEvent {
  type: string;
  change: EventData['change'];
  object: ApiObject;
}

/** A whole set that a decision read, such as the bindings that name an account. */
export interface SetRead {
  kind: string;
  includes(object: ApiObject): boolean;
}

/** One decision's events, with all that it relied on. They are stored together or not at all. */
export interface Append {
  origin: Origin;
  events: NewEvent[];
  /** Each of `streams` must still have the version that it had here, and no object may have joined `sets`. */
  decidedAt: Cursor;
  streams: ReadonlySet<string>;
  sets: readonly SetRead[];
  sealedRows: SealedRow[];
  erasedIds: string[];
}

/** An event that may be newer than a decision. It has its object if a set of its kind is in question. */
export interface RecentEvent extends Cursor {
  stream: string;
  object?: ApiObject;
}

/** `recent` is the log without gaps, from the decision's cursor or earlier to the head. */
export function stillHolds({ decidedAt, streams, sets }: Append, recent: readonly RecentEvent[]): boolean {
  const sameLog =
    decidedAt.position === 0 ||
    recent.some(({ position, id }) => position === decidedAt.position && id === decidedAt.id);
  const disturbs = ({ position, stream, object }: RecentEvent) =>
    position > decidedAt.position &&
    (streams.has(stream) ||
      (object !== undefined && sets.some((set) => set.kind === object.kind && set.includes(object))));
  return sameLog && !recent.some(disturbs);
}

/** Gives an append's events their places after `head`. */
export function positioned(
  { events, origin }: Append,
  head: Cursor,
  source: string,
  time: string,
): PosternEvent[] {
  const appendEnd = head.position + events.length;
  let previousId = head.id;
  return events.map(({ type, change, object }, index) => {
    const position = head.position + index + 1;
    const metadata = { ...object.metadata, resourceVersion: String(position) };
    const event: PosternEvent = {
      specversion: '1.0',
      id: randomUUID(),
      source,
      type,
      subject: streamOf(object),
      time,
      datacontenttype: 'application/json',
      dataversion: 1,
      data: { position, previousId, appendEnd, ...origin, change, object: { ...object, metadata } },
    };
    previousId = event.id;
    return event;
  });
}
