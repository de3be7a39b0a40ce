import type { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import type { ApiObject } from '../../object.js';
import { defineKind, REVIEW } from '../../schema/define-kind.js';
import {
  anything,
  flag,
  list,
  optionalReviewText,
  optionalReviewTexts,
  optionalText,
  reviewStatus,
  reviewText,
  struct,
  textsOrUnset,
} from '../../schema/fields.js';
import type { FieldError } from '../../status.js';
import { errorIf, forbiddenField, invalidValue, required } from '../../validation/field-errors.js';
import { policyRule } from '../rbac/roles.js';
import { checkScopes } from '../scopes.js';
import { OPENSHIFT_AUTHORIZATION } from './conversion.js';

const OPENSHIFT_REVIEW = { ...REVIEW, ...OPENSHIFT_AUTHORIZATION, owner: 'policy' } as const;

const action = {
  namespace: optionalReviewText('The project. Empty means all of them, or a cluster-scoped resource.'),
  verb: reviewText('Such as get, list or create.'),
  resourceAPIGroup: optionalReviewText('The API group. Empty is the core group.'),
  resourceAPIVersion: optionalReviewText('The API version, which is ignored.'),
  resource: optionalReviewText('The plural name, such as pods or pods/log.'),
  resourceName: optionalReviewText('The name of one object.'),
  isNonResourceURL: flag('Whether the review is about a path instead of a resource.'),
  path: optionalReviewText('That path.'),
  content: anything('Ignored.'),
};
type Action = ApiObject & z.output<z.ZodObject<typeof action>>;

const scopes = textsOrUnset(
  "The scopes to apply. Unset keeps the caller's in a review of the caller, and an empty list means none.",
).overwrite((given) => given && [...new Set(given)]);
const subject = {
  user: optionalReviewText('The user name. With no user and no groups, the review is about the caller.'),
  groups: optionalReviewTexts("The user's groups. None are looked up or added."),
  scopes,
};

export const OpenShiftSubjectAccessReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'SubjectAccessReview',
  namespaced: false,
  owner: 'gateway',
  description: 'Asks whether a user, a group or the caller may do something.',
  fields: { ...action, ...subject },
  validate: (review) => [...checkAction(review), ...checkScopes('scopes', review.scopes)],
});
export type OpenShiftSubjectAccessReview = ObjectOf<typeof OpenShiftSubjectAccessReview>;

export const OpenShiftLocalSubjectAccessReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'LocalSubjectAccessReview',
  namespaced: true,
  owner: 'gateway',
  description: 'Asks whether a user, a group or the caller may do something in one project.',
  fields: { ...action, ...subject },
  complete: (review) => ({ namespace: review.metadata.namespace, ...review }),
  validate: (review) => [...checkLocalAction(review), ...checkScopes('scopes', review.scopes)],
});

export const ResourceAccessReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'ResourceAccessReview',
  namespaced: false,
  description: 'Asks who may do something.',
  fields: action,
  validate: checkAction,
});
export type ResourceAccessReview = ObjectOf<typeof ResourceAccessReview>;

export const LocalResourceAccessReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'LocalResourceAccessReview',
  namespaced: true,
  description: 'Asks who may do something in one project.',
  fields: action,
  complete: (review) => ({ namespace: review.metadata.namespace, ...review }),
  validate: checkLocalAction,
});

const rulesStatus = reviewStatus({
  rules: list(policyRule, 'What is allowed.'),
  evaluationError: optionalText('What was wrong with the policy, such as a missing role.'),
});

export const OpenShiftSelfSubjectRulesReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'SelfSubjectRulesReview',
  namespaced: true,
  description: 'Asks for all that the caller may do in a project.',
  fields: { spec: struct('The request.', { scopes }).prefault({}), status: rulesStatus },
  validate: ({ spec }) => checkScopes('spec.scopes', spec.scopes),
});
export type OpenShiftSelfSubjectRulesReview = ObjectOf<typeof OpenShiftSelfSubjectRulesReview>;

export const SubjectRulesReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'SubjectRulesReview',
  namespaced: true,
  description: 'Asks for all that a user or a group may do in a project.',
  fields: {
    spec: struct('The request.', { ...subject, user: optionalReviewText('The user name.') }).prefault({}),
    status: rulesStatus,
  },
  validate: ({ spec }) => [
    ...errorIf(
      !spec.user && !spec.groups,
      required('spec.user', 'at least one of user or groups must be specified'),
    ),
    ...checkScopes('spec.scopes', spec.scopes),
  ],
});
export type SubjectRulesReview = ObjectOf<typeof SubjectRulesReview>;

/** The action that one of OpenShift's access reviews asks about, as the authorizer takes it. */
export function openShiftActionOf(review: Action) {
  const { verb, namespace, path = '', resourceAPIGroup: group, resource = '', resourceName: name } = review;
  return review.isNonResourceURL ? { verb, path } : { verb, group, resource, name, namespace };
}

function checkAction({
  isNonResourceURL,
  path,
  resource,
  resourceAPIGroup,
  resourceName,
}: Action): FieldError[] {
  if (!isNonResourceURL) return errorIf(!resource, required('resource'));
  return [
    ...errorIf(!path, required('path')),
    ...errorIf(
      !!(resource ?? resourceAPIGroup ?? resourceName),
      forbiddenField('resource', 'not allowed with isNonResourceURL'),
    ),
  ];
}

function checkLocalAction(review: Action): FieldError[] {
  const { namespace, metadata } = review;
  return [
    ...checkAction(review),
    ...errorIf(
      namespace !== metadata.namespace,
      invalidValue('namespace', namespace, 'must be the namespace of the request'),
    ),
  ];
}
