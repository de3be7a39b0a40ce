import { z } from 'zod';
import { MAX_CLUSTERS_OF_BINDING } from '../../clusters.js';
import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import { flag, list, oneOf, optionalReviewText, optionalText, optionalTexts } from '../../schema/fields.js';
import { reviewStatus, struct, text, time } from '../../schema/fields.js';
import { checkEach, checkName, errorIf, invalidValue, tooMany } from '../../validation/field-errors.js';
import { dnsLabel } from '../../validation/name-rules.js';
import { POLICY_REVIEW } from './shared-fields.js';

const grantableRole = z.object({
  kind: oneOf(['Role', 'ClusterRole'], 'A Role belongs to the project.'),
  name: text('Its name.'),
  description: optionalText("The start of a cluster role's description."),
  until: time('The latest expiry that the binding may have. Absent if it need not expire.'),
});
export type GrantableRole = z.output<typeof grantableRole>;

export const GrantableRolesReview = defineKind({
  ...POLICY_REVIEW,
  kind: 'GrantableRolesReview',
  description: 'Asks which roles the caller could grant with a new binding, and until when.',
  fields: {
    spec: struct('The request.', {
      namespace: optionalText('The project. Without it, the question is about a cluster binding.'),
      clusters: optionalTexts('The question is about a binding that applies only on these clusters.'),
      continue: optionalReviewText("The previous page's status.continue."),
    }).prefault({}),
    status: reviewStatus({
      roles: list(grantableRole, "Cluster roles by name, and then the project's own."),
      denial: optionalText('Why the caller can create no binding there at all.'),
      hidden: flag('Set if the caller may not list all roles. Those that they may not read are left out.'),
      truncated: flag('Set if a role is left out because it is too large to check.'),
      continue: optionalText('Set if there is another page, even after a page without roles.'),
    }),
  },
  validate: ({ spec: { namespace, clusters = [], continue: after } }) => [
    ...(namespace === undefined ? [] : checkName('spec.namespace', namespace, dnsLabel)),
    ...(clusters.length > MAX_CLUSTERS_OF_BINDING
      ? [tooMany('spec.clusters', MAX_CLUSTERS_OF_BINDING, 'clusters')]
      : checkEach('spec.clusters', clusters, (field, name) => checkName(field, name, dnsLabel))),
    ...errorIf(
      after !== undefined && !/^(Cluster)?Role\/[^\0]+$/.test(after),
      invalidValue('spec.continue', after, "must be a previous page's status.continue"),
    ),
  ],
});
export type GrantableRolesReview = ObjectOf<typeof GrantableRolesReview>;
