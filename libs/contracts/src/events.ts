import type { ApiObject } from '@postern/api';
import { z } from 'zod';

export const EVENT_STREAM = 'POSTERN_EVENTS';

/** An event travels on `postern.events.<type>`. Wildcards may stand in for the type. */
export const eventSubject = (type: string) => `postern.events.${type}`;

export const ALL_EVENTS = eventSubject('>');

const actor = z.object({
  name: z.string().describe('The user name.'),
  uid: z.string().optional().describe("The user's UID, if there is one."),
});

const eventData = z.object({
  position: z
    .int()
    .min(1)
    .describe("Gapless from 1. It is the object's resourceVersion, and the sequence number in JetStream."),
  previousId: z.string().describe('The id of the event before it in the log. Empty for the first.'),
  appendEnd: z.int().min(1).describe('The position of the last event that was committed together with it.'),
  actor: actor.describe('Who made the change. Postern itself is system:postern:<job>.'),
  impersonator: actor.optional().describe('Who acted as the actor, if anyone did.'),
  requestId: z.string().optional().describe('The request that caused it, as the logs name it.'),
  enforcesQuotas: z
    .literal(true)
    .optional()
    .describe('On the first event of a log whose default quotas are enforced.'),
  change: z.enum(['created', 'updated', 'deleted']).describe('What became of the object.'),
  object: z.custom<ApiObject>().meta({
    type: 'object',
    description: "The resulting object, or a deleted one's last state. It has no secret field.",
  }),
});

/** A CloudEvent in its JSON form. docs/events.md is derived from it. */
export const posternEvent = z.object({
  specversion: z.literal('1.0').describe('The version of CloudEvents.'),
  id: z.string().describe('Unique, also across a restore, after which positions are used again.'),
  source: z.string().describe('The service that owns the object: /postern/<service>.'),
  type: z.string().describe('What happened.'),
  subject: z.string().describe('The object: <kind>/<namespace>/<name>. The namespace may be empty.'),
  time: z.string().meta({ format: 'date-time', description: 'Never earlier than the event before.' }),
  datacontenttype: z.literal('application/json').describe('The format of data.'),
  dataversion: z.literal(1).describe('The version of data. Fields may be added within one version.'),
  data: eventData.describe('The change.'),
});

export type Actor = z.infer<typeof actor>;
export type EventData = z.infer<typeof eventData>;
export type PosternEvent = z.infer<typeof posternEvent>;

/** Who caused a change. */
export type Origin = Pick<EventData, 'actor' | 'impersonator' | 'requestId'>;

/** The origin of what Postern does by itself, such as `system:postern:default-policy`. */
export const systemOrigin = (job: string): Origin => ({ actor: { name: `system:postern:${job}` } });
