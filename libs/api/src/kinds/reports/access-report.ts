import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import { count, flag, list, oneOf, optionalList, optionalText, optionalTexts } from '../../schema/fields.js';
import { optionalReviewText, reviewStatus, struct, text, time } from '../../schema/fields.js';
import { checkName, errorIf, forbiddenField } from '../../validation/field-errors.js';
import { dnsLabel } from '../../validation/name-rules.js';
import { POLICY_REVIEW, at, notes, subjectReference } from '../explaining/shared-fields.js';

const MAX_ROWS = 1_000;

const reportFlag = oneOf(
  ['unused', 'disabled', 'missing', 'missing-role', 'permanent-admin', 'permanent-project-admin'],
  'Something that a reviewer should look at.',
);
export type ReportFlag = z.output<typeof reportFlag>;

const unknownPart = oneOf(
  ['binding', 'members', 'existence', 'rules', 'granter'],
  'The caller may not read the binding, the Group, the User or account, or the role. Or the history is too long to find the granter.',
);
export type UnknownPart = z.output<typeof unknownPart>;

const reportRow = z.object({
  subject: subjectReference.describe('Who has the role. A group appears only if no members can be listed.'),
  project: optionalText("The binding's project. Absent if the binding is cluster-wide."),
  role: struct('The role.', {
    kind: oneOf(['Role', 'ClusterRole'], 'A Role belongs to the project of the binding.'),
    name: text('Its name.'),
  }).optional(),
  binding: optionalText('The name of the binding.'),
  group: optionalText('The Group through which the subject has the role.'),
  holderOf: struct("Set if the binding names a holders' group: what makes the subject a member.", {
    role: text('The cluster role that the subject holds.'),
    binding: optionalText('The cluster binding that grants it.'),
  }).optional(),
  clusters: optionalTexts('If set, the role applies only on these clusters.'),
  expiresAt: time('When the subject loses the role.'),
  reason: optionalText("The reason in the binding's annotation."),
  grantedBy: optionalText('Who added the subject, or its group, to the binding.'),
  grantedAt: time('When that happened.'),
  changedBy: optionalText('Who last changed the expiry, the clusters or the reason since then.'),
  changedAt: time('When that happened.'),
  lastUsedAt: time('When the binding last allowed a request of the subject. For a group, of anyone.'),
  flags: list(reportFlag, 'What a reviewer should look at.'),
  unknown: optionalList(unknownPart, 'What the row cannot say. The flags that depend on it are missing.'),
  system: flag("Set if the grant is one of Postern's defaults."),
});
export type ReportRow = z.output<typeof reportRow>;

export const AccessReport = defineKind({
  ...POLICY_REVIEW,
  kind: 'AccessReport',
  description: 'Lists who has which role, with groups expanded, in one project or everywhere.',
  fields: {
    spec: struct('What to list.', {
      project: optionalText('One project, together with the cluster-wide grants. Absent means everything.'),
      at,
      unusedForSeconds: z
        .int()
        .min(1)
        .optional()
        .describe('Flags the grants that have allowed no request for this long.'),
      system: flag("Also lists Postern's default grants."),
      flaggedOnly: flag('Lists only the rows that have a flag.'),
      limit: z.int().min(1).max(MAX_ROWS).default(MAX_ROWS).describe('The most rows in one answer.'),
      continue: optionalReviewText("An earlier answer's status.continue. Repeat the rest of its spec."),
    }).prefault({}),
    status: reviewStatus({
      at: text('The time that the report describes, in RFC 3339. All pages have the same.'),
      resourceVersion: text('The position in the log that the report describes. All pages have the same.'),
      rows: list(reportRow, 'A row for each subject and each way in which it has a role.'),
      systemRowsOmitted: count('How many default grants this page leaves out.'),
      usageSince: time('Since when uses have been recorded. Absent if the rows have no last use.'),
      progress: struct('Set in a report of everything.', {
        projects: z.int().describe('About how many projects have been read.'),
        total: z.int().describe('How many projects there were when the report began.'),
      }).optional(),
      notes,
      continue: optionalText('Set if the report has more pages, even if this one has no rows.'),
    }),
  },
  validate: ({ spec }) => [
    ...checkName('spec.project', spec.project, dnsLabel),
    ...errorIf(
      spec.at !== undefined && spec.unusedForSeconds !== undefined,
      forbiddenField('spec.unusedForSeconds', 'cannot be combined with at: only the latest use is recorded'),
    ),
  ],
});
export type AccessReport = ObjectOf<typeof AccessReport>;
export type ReportPage = NonNullable<AccessReport['status']>;
