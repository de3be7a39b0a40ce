import type { ApiObject } from '@postern/api';

export const EVENT_STREAM = 'POSTERN_EVENTS';

/** An event travels on `postern.events.<type>`. Wildcards may stand in for the type. */
export const eventSubject = (type: string) => `postern.events.${type}`;

export const ALL_EVENTS = eventSubject('>');

export interface Actor {
  name: string;
  uid?: string;
}

/** Who caused a change. */
export interface Origin {
  actor: Actor;
  impersonator?: Actor;
  requestId?: string;
}

export interface EventData extends Origin {
  /** Gapless from 1. It is the object's `resourceVersion`, and the event's sequence number in JetStream. */
  position: number;
  /** The id of the event before, or empty. A reader notices by it that the log is not the one it knew. */
  previousId: string;
  /** The position of the last event of the same append. Readers apply an append whole. */
  appendEnd: number;
  change: 'created' | 'updated' | 'deleted';
  /** The resulting object, or a deleted one's last state. It has no secret field. */
  object: ApiObject;
}

/** A CloudEvent in its JSON form. */
export interface PosternEvent {
  specversion: '1.0';
  id: string;
  /** `/postern/<owner>` */
  source: string;
  type: string;
  /** The stream: `<kind>/<namespace>/<name>`. */
  subject: string;
  /** Never earlier than the event before. */
  time: string;
  datacontenttype: 'application/json';
  dataversion: 1;
  data: EventData;
}

/** The origin of what Postern does by itself, such as `system:postern:default-policy`. */
export const systemOrigin = (job: string): Origin => ({ actor: { name: `system:postern:${job}` } });
