import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import {
  count,
  flag,
  list,
  oneOf,
  optionalReviewText,
  optionalText,
  reviewStatus,
} from '../../schema/fields.js';
import { struct, text, texts, time } from '../../schema/fields.js';
import { errorIf, invalidValue } from '../../validation/field-errors.js';
import { dnsLabel } from '../../validation/name-rules.js';
import { POLICY_REVIEW } from '../explaining/shared-fields.js';

export const AUDIT_TYPES = [
  'login',
  'login-failed',
  'refusal',
  'token-issued',
  'secret-read',
  'change',
  'cluster-write',
  'entries-lost',
] as const;
const auditType = oneOf(AUDIT_TYPES, 'What happened.');
export type AuditType = z.output<typeof auditType>;

/** The project of an entry that concerns every project, such as a list of all Secrets. */
export const AUDIT_ALL_PROJECTS = '*';

const auditEntry = z.object({
  id: text('Unique. Later entries have greater ones.'),
  time: text('When it happened, or first happened, in RFC 3339.'),
  type: auditType,
  user: optionalText('Who did it. Absent if that is not known.'),
  impersonator: optionalText('Who acted as the user.'),
  project: optionalText('The project. * means all of them.'),
  cluster: optionalText('The connected cluster.'),
  action: optionalText('What was done or tried, for people, such as "get secrets/db".'),
  kind: optionalText('The kind of the object that was changed or read.'),
  code: count('The HTTP status of a refusal, or of a response from a cluster.'),
  reason: optionalText('Why it was refused. Only for those who may search everything.'),
  address: optionalText("The client's address. Only for those who may search everything."),
  requestId: optionalText('The first request, as the logs and the Audit-Id header name it.'),
  count: z.int().min(1).describe('How often it happened.'),
  lastTime: optionalText('When it last happened, if it happened more than once.'),
  summary: flag("Set if it counts different requests, because their caller's limit of entries was reached."),
});
export type AuditEntry = z.output<typeof auditEntry>;

export const AuditSearch = defineKind({
  ...POLICY_REVIEW,
  kind: 'AuditSearch',
  plural: 'auditsearches',
  description:
    'Searches logins, refusals, issued tokens, Secret reads, changes, and writes through a cluster.',
  fields: {
    spec: struct('Which entries to list. All conditions must hold.', {
      user: optionalReviewText('What this user did, also while impersonating another.'),
      project: optionalText("What happened in this project. A project's admins must name theirs."),
      since: time('From this time.'),
      until: time('Before this time.'),
      types: z.array(auditType).max(20).optional().describe('Any of these types.'),
      limit: z.int().min(1).max(500).default(100).describe('The most entries in one answer.'),
      continue: z
        .string()
        .regex(/^\d{13}-[\w-]{1,40}$/, "must be an earlier answer's status.continue")
        .optional()
        .describe("An earlier answer's status.continue."),
    }).prefault({}),
    status: reviewStatus({
      entries: list(auditEntry, 'The newest first.'),
      continue: optionalText('Set if older entries have not been searched yet. The page may be empty.'),
      recordedSince: time('Before this time, only changes, OAuth tokens and certificates are complete.'),
      notes: texts('What may be missing from this answer, for people.'),
    }),
  },
  validate: ({ spec: { project, since, until } }) => {
    const problem = project === undefined ? undefined : dnsLabel(project);
    const isEmpty = !!since && !!until && Date.parse(until) <= Date.parse(since);
    return [
      ...(problem ? [invalidValue('spec.project', project, problem)] : []),
      ...errorIf(isEmpty, invalidValue('spec.until', until, 'must be later than spec.since')),
    ];
  },
});
export type AuditSearch = ObjectOf<typeof AuditSearch>;
