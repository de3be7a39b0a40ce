import type { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import type { ObjectMeta } from '../../object.js';
import { defineKind, REVIEW } from '../../schema/define-kind.js';
import {
  anything,
  flag,
  list,
  optionalReviewText,
  optionalReviewTexts,
  optionalText,
  reviewStatus,
  struct,
  reviewText,
  textsMap,
} from '../../schema/fields.js';
import type { FieldError } from '../../status.js';
import { SCOPES_KEY } from '../../user-info.js';
import { errorIf, forbiddenField, required } from '../../validation/field-errors.js';
import { policyRule } from '../rbac/roles.js';
import { checkScopes } from '../scopes.js';

const AUTHORIZATION_REVIEW = {
  ...REVIEW,
  group: 'authorization.k8s.io',
  namespaced: false,
  owner: 'gateway',
} as const;

export const action = struct('The request.', {
  resourceAttributes: struct('An action on a resource.', {
    namespace: optionalReviewText('The project. Empty means all of them, or a cluster-scoped resource.'),
    verb: optionalReviewText('Such as get, list or create.'),
    group: optionalReviewText('The API group. Empty is the core group.'),
    version: optionalReviewText('The API version, which is ignored.'),
    resource: optionalReviewText('The plural name, such as pods.'),
    subresource: optionalReviewText('Such as log.'),
    name: optionalReviewText('The name of one object.'),
    fieldSelector: anything('Ignored.'),
    labelSelector: anything('Ignored.'),
  }).optional(),
  nonResourceAttributes: struct('A request for a path that is not a resource.', {
    path: optionalReviewText('The path.'),
    verb: optionalReviewText('The HTTP method, in lower case.'),
  }).optional(),
});

export const actionOfSubject = action
  .extend({
    user: optionalReviewText('The user name.'),
    groups: optionalReviewTexts("The user's groups. None are looked up or added."),
    extra: textsMap("Extra attributes, such as a token's scopes."),
    uid: optionalReviewText("The user's UID."),
  })
  .describe('The request.');

const status = reviewStatus({
  allowed: flag('Whether the action is allowed.'),
  denied: flag('Set on an explicit denial, such as by a scope, so that no other authorizer should allow it.'),
  reason: optionalText('Why.'),
  evaluationError: optionalText('What was wrong with the policy, such as a missing role.'),
});

export const SubjectAccessReview = defineKind({
  ...AUTHORIZATION_REVIEW,
  kind: 'SubjectAccessReview',
  description: 'Asks whether a user or a group may do something.',
  fields: { spec: actionOfSubject.prefault({}), status },
  validate: ({ metadata, spec }) => [...checkAction(metadata, spec), ...checkSubject(spec)],
});
export type SubjectAccessReview = ObjectOf<typeof SubjectAccessReview>;

export const SelfSubjectAccessReview = defineKind({
  ...AUTHORIZATION_REVIEW,
  kind: 'SelfSubjectAccessReview',
  description: 'Asks whether the caller may do something.',
  fields: { spec: action.prefault({}), status },
  validate: ({ metadata, spec }) => checkAction(metadata, spec),
});
export type SelfSubjectAccessReview = ObjectOf<typeof SelfSubjectAccessReview>;

export const LocalSubjectAccessReview = defineKind({
  ...AUTHORIZATION_REVIEW,
  kind: 'LocalSubjectAccessReview',
  namespaced: true,
  description:
    "Asks whether a user or a group may do something in one project. That project's admins may ask.",
  fields: { spec: actionOfSubject.prefault({}), status },
  complete(review) {
    const { spec, metadata } = review;
    if (!spec.resourceAttributes) return review;
    return {
      ...review,
      spec: { ...spec, resourceAttributes: { namespace: metadata.namespace, ...spec.resourceAttributes } },
    };
  },
  validate: ({ metadata, spec }) => [
    ...checkAction(metadata, spec),
    ...checkSubject(spec),
    ...errorIf(
      !!spec.nonResourceAttributes,
      forbiddenField('spec.nonResourceAttributes', 'disallowed on this kind of request'),
    ),
    ...errorIf(
      !!spec.resourceAttributes && spec.resourceAttributes.namespace !== metadata.namespace,
      forbiddenField('spec.resourceAttributes.namespace', 'must match metadata.namespace'),
    ),
  ],
});

export const SelfSubjectRulesReview = defineKind({
  ...AUTHORIZATION_REVIEW,
  kind: 'SelfSubjectRulesReview',
  owner: 'policy',
  description: 'Asks for all that the caller may do in a project.',
  fields: {
    spec: struct('The request.', { namespace: reviewText('The project.').default('') }).prefault({}),
    status: reviewStatus({
      resourceRules: list(policyRule.omit({ nonResourceURLs: true }), 'The rules about resources.'),
      nonResourceRules: list(
        policyRule.pick({ verbs: true, nonResourceURLs: true }),
        'The rules about other paths.',
      ),
      incomplete: flag('Whether rules may be missing.'),
      evaluationError: optionalText('What was wrong with the policy, such as a missing role.'),
    }),
  },
});
export type SelfSubjectRulesReview = ObjectOf<typeof SelfSubjectRulesReview>;

export function checkAction(
  { name, namespace, ...rest }: ObjectMeta,
  spec: z.output<typeof action>,
): FieldError[] {
  const { resourceAttributes, nonResourceAttributes } = spec;
  return [
    ...errorIf(name !== '' || Object.keys(rest).length > 0, forbiddenField('metadata', 'must be empty')),
    ...errorIf(
      !!resourceAttributes && !!nonResourceAttributes,
      forbiddenField(
        'spec.nonResourceAttributes',
        'cannot be specified in combination with resourceAttributes',
      ),
    ),
    ...errorIf(
      !resourceAttributes && !nonResourceAttributes,
      required(
        'spec.resourceAttributes',
        'exactly one of nonResourceAttributes or resourceAttributes must be specified',
      ),
    ),
  ];
}

function checkSubject(spec: z.output<typeof actionOfSubject>): FieldError[] {
  return [
    ...errorIf(
      !spec.user && !spec.groups,
      required('spec.user', 'at least one of user or group must be specified'),
    ),
    ...checkExtra(spec),
  ];
}

export function checkExtra({ extra }: z.output<typeof actionOfSubject>): FieldError[] {
  return checkScopes(`spec.extra[${SCOPES_KEY}]`, extra?.[SCOPES_KEY]);
}
