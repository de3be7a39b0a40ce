import { randomUUID } from 'node:crypto';
import type { EventData, Origin, PosternEvent } from '@postern/contracts';
import type { SealedRow } from '@postern/encryption';
import { streamOf, type Cursor } from './cursor.js';
import { ownerLinksOf } from './owner-links.js';
import type { ReadSet } from './read-set.js';

export interface NewEvent extends Pick<EventData, 'change' | 'object' | 'propagationPolicy'> {
  type: string;
}

/** One decision's events, with all that it relied on. They are stored together or not at all. */
export interface Append {
  origin: Origin;
  events: NewEvent[];
  reads: ReadSet;
  /** What the gateway read, which only the gateway can read again. */
  authorization: ReadSet[];
  /** Of its objects as JSON, and of its sealed rows. */
  bytes: number;
  sealedRows: SealedRow[];
  erasedIds: string[];
}

/** Numbers an append's events, starting after `head`. */
export function assignPositions(
  { events, origin }: Append,
  head: Cursor,
  source: string,
  time: string,
): PosternEvent[] {
  const appendEnd = head.position + events.length;
  const { actor, impersonator, requestId, cause } = origin;
  let previousId = head.id;
  return events.map(({ type, change, object, propagationPolicy }, index) => {
    const owners = ownerLinksOf(object);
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
      data: {
        position,
        previousId,
        appendEnd,
        actor,
        impersonator,
        requestId,
        cause,
        propagationPolicy,
        ...(owners.length > 0 && { owners }),
        ...(position === 1 && { enforcesQuotas: true }),
        change,
        object: { ...object, metadata },
      },
    };
    previousId = event.id;
    return event;
  });
}
