import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import { flag, list, oneOf, optionalReviewText, optionalText, optionalTexts } from '../../schema/fields.js';
import { reviewStatus, struct, text, time } from '../../schema/fields.js';
import { checkName, errorIf, forbiddenField } from '../../validation/field-errors.js';
import { dnsLabel, printableName } from '../../validation/name-rules.js';
import { accessPath, continueToken, grantsPerPage, link, notes } from './shared-fields.js';
import { POLICY_REVIEW, subjectReference } from './shared-fields.js';

const source = oneOf(
  ['Stored', 'Virtual', 'Certificate', 'Credential'],
  "A Group object, the kind of user, a certificate that Postern issued, or the caller's current credential.",
);

const membership = z.object({ name: text('The group.'), source });
export type HeldGroup = z.output<typeof membership>;

const heldRole = struct('One role, and how it is held.', {
  subject: link.subject,
  default: link.default,
  binding: link.binding,
  role: link.role,
  through: accessPath.shape.through,
  membership: source.optional().describe('If it is held through a group: what makes the user a member.'),
  until: time('When it ends: with the binding, the binding in `through`, or the certificate.'),
  appliesOn: optionalTexts('The Kubernetes clusters on which it applies.'),
  missingRole: flag('Set if the role does not exist, so that the binding grants nothing for now.'),
  lastUsedAt: time(
    'When it last allowed a request. For a group, a request of anyone whom the binding names.',
  ),
});
export type HeldRole = z.output<typeof heldRole>;

export const AccessSummary = defineKind({
  ...POLICY_REVIEW,
  kind: 'AccessSummary',
  plural: 'accesssummaries',
  description: 'Asks which roles a user, a group or a service account holds, in every project and cluster.',
  fields: {
    spec: struct('Whom to ask about. With no user and no group, the summary is about the caller.', {
      user: optionalReviewText("A user name, or a service account's."),
      group: optionalReviewText('A group.'),
      project: optionalText('Lists only what applies in this project, cluster-wide grants included.'),
      system: flag('Also lists the default grants that everyone has.'),
      limit: grantsPerPage,
      continue: continueToken,
    }).prefault({}),
    status: reviewStatus({
      subject: subjectReference.describe('Who the answer is about.'),
      exists: flag('Whether that object exists. Unset for a system name, or if the caller may not read it.'),
      disabled: flag('Set if the user is disabled. They keep their roles, but cannot use them.'),
      groups: list(membership, "The user's groups, of those that the caller may know."),
      grants: list(heldRole, 'The cluster-wide ones first, then by project.'),
      usesRecordedSince: time('Nothing is known of uses before this time.'),
      notes,
      partial: flag('Set if grants or clusters may be missing from all pages. The notes say why.'),
      continue: optionalText('Set if there are more pages.'),
    }),
  },
  validate: ({ spec: { user, group, project } }) => [
    ...errorIf(!!user && !!group, forbiddenField('spec.group', 'cannot be combined with user')),
    ...(user ? checkName('spec.user', user, printableName) : []),
    ...(group ? checkName('spec.group', group, printableName) : []),
    ...(project ? checkName('spec.project', project, dnsLabel) : []),
  ],
});
export type AccessSummary = ObjectOf<typeof AccessSummary>;
