import type { ApiObject, UserInfo } from '@postern/api';
import { z } from 'zod';

export const EVENT_STREAM = 'POSTERN_EVENTS';

/** An event travels on `postern.events.<type>`. Wildcards may stand in for the type. */
export const eventSubject = (type: string) => `postern.events.${type}`;

export const ALL_EVENTS = eventSubject('>');

const actor = z.object({
  name: z.string().describe('The user name.'),
  uid: z.string().optional().describe("The user's UID, if there is one."),
});

export const PROPAGATION_POLICIES = ['Foreground', 'Background', 'Orphan'] as const;

const ownerLink = z.object({
  subject: z.string().describe('The owner: <kind>/<namespace>/<name>.'),
  uid: z.string().describe("The owner's UID."),
  since: z.int().describe('A position at which the owner existed, just before the reference was set.'),
  setBy: z.custom<UserInfo>().meta({
    type: 'object',
    description: 'Who set the reference, with their groups and scopes.',
  }),
  expiresAt: z
    .string()
    .meta({ format: 'date-time', description: 'When their right to delete the object expires.' })
    .optional(),
});

const cause = z.object({
  subject: z.string().describe('The owner that was deleted: <kind>/<namespace>/<name>.'),
  position: z.int().min(1).describe('The position of that deletion.'),
  refusal: z.string().optional().describe('Why the dependent was kept, if its deletion was refused.'),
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
  cause: cause
    .optional()
    .describe(
      "Set if the change follows from an owner's deletion. The actor is then whoever deleted the owner.",
    ),
  propagationPolicy: z
    .enum(PROPAGATION_POLICIES)
    .optional()
    .describe("On a deletion, and on project.terminating: what becomes of the object's dependents."),
  owners: z
    .array(ownerLink)
    .readonly()
    .optional()
    .describe("Those of the object's owner references that take effect, and who set each."),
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
export type PropagationPolicy = (typeof PROPAGATION_POLICIES)[number];
/** An owner reference that takes effect. */
export type OwnerLink = z.infer<typeof ownerLink>;
export type EventData = z.infer<typeof eventData>;
export type PosternEvent = z.infer<typeof posternEvent>;

/** Who caused a change. */
export interface Origin extends Pick<EventData, 'actor' | 'impersonator' | 'requestId' | 'cause'> {
  /** For whatever the change deletes. By default, each object's finalizers decide. */
  propagationPolicy?: PropagationPolicy | 'Default';
}

/** The origin of what Postern does by itself, such as `system:postern:default-policy`. */
export const systemOrigin = (job: string): Origin => ({ actor: { name: `system:postern:${job}` } });
