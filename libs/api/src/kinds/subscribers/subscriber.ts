import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind, eventsOf, POSTERN_API } from '../../schema/define-kind.js';
import { optionalText, struct, text } from '../../schema/fields.js';
import { AGE } from '../../tables/age.js';
import { dnsLabel } from '../../validation/name-rules.js';

const MAX_EVENT_TYPES = 100;

export const Subscriber = defineKind({
  ...POSTERN_API,
  kind: 'Subscriber',
  verbs: ['create', 'delete', 'get', 'list', 'watch'],
  owner: 'policy',
  storage: { type: 'log', events: eventsOf('subscriber') },
  description: 'A program that reads events over NATS, from a durable consumer of the same name.',
  nameRule: dnsLabel,
  fields: {
    spec: struct('The events that it gets.', {
      eventTypes: z
        .array(z.string())
        .max(MAX_EVENT_TYPES)
        .default(() => ['project.*'])
        .describe('Each is a type such as project.created, a family such as project.*, or * for all.'),
      fromPosition: z
        .int()
        .min(1, 'must be greater than or equal to 1')
        .optional()
        .describe(
          'The first position to deliver: 1 for all of history. It defaults to that of its creation.',
        ),
    }).prefault({}),
    status: struct('Set by the server.', {
      natsAccount: text('The public key of the NATS account to which its credentials belong.'),
    }).optional(),
    credentials: optionalText(
      'A NATS .creds file. Only the response to the creation has it. It is not stored.',
    ),
  },
  textFormats: { credentials: 'data' },
  columns: [
    { name: 'Events', cell: ({ spec }) => spec.eventTypes.join(',') },
    { name: 'From', type: 'integer', cell: ({ spec }) => spec.fromPosition ?? '' },
    AGE,
  ],
});
export type Subscriber = ObjectOf<typeof Subscriber>;
