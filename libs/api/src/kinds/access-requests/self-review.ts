import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { flag, list, optionalText, reviewStatus, struct, text } from '../../schema/fields.js';
import { checkName } from '../../validation/field-errors.js';
import { dnsLabel, dnsSubdomain, matching } from '../../validation/name-rules.js';
import { accessRequestSpec, accessRequestStatus } from './access-request.js';
import { requestAction } from './decision.js';

const visibleRequest = z.object({
  name: text('The name of the AccessRequest.'),
  uid: text('Its UID.'),
  createdAt: text('When it was made.'),
  spec: accessRequestSpec,
  status: accessRequestStatus,
  isOwn: flag('Set if the caller made it.'),
  actions: list(requestAction, 'What the caller may do with it now.'),
  maxDurationSeconds: z
    .int()
    .optional()
    .describe("Set if the caller's own access ends too soon to approve it for longer than this."),
  obstacle: optionalText("Why the caller cannot approve another person's pending request."),
});
export type VisibleRequest = z.output<typeof visibleRequest>;

const continuation = matching(/^\d{1,15}$/, 'must be the value that the previous page gave');

export const SelfAccessRequestsReview = defineKind({
  ...POSTERN_API,
  ...REVIEW,
  kind: 'SelfAccessRequestsReview',
  owner: 'policy',
  description: "Lists the caller's own access requests, and those for places where the caller grants roles.",
  fields: {
    spec: struct('Which requests.', {
      name: optionalText('Only the request of this name, however old.'),
      project: optionalText('Only those for this project.'),
      all: flag('Also those that were closed more than a day ago.'),
      continue: optionalText('From the previous page.'),
    }).prefault({}),
    status: reviewStatus({
      requests: list(visibleRequest, 'By last change, oldest first. One that changes may come again later.'),
      continue: optionalText('Set if there may be more, even if this page is empty.'),
    }),
  },
  validate: ({ spec }) => [
    ...checkName('spec.name', spec.name, dnsSubdomain),
    ...checkName('spec.project', spec.project, dnsLabel),
    ...checkName('spec.continue', spec.continue, continuation),
  ],
});
export type SelfAccessRequestsReview = ObjectOf<typeof SelfAccessRequestsReview>;
