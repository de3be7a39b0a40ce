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
  reviewText,
  struct,
  textsOrUnset,
} from '../../schema/fields.js';
import type { FieldError } from '../../status.js';
import { errorIf, forbiddenField, invalidValue, required } from '../../validation/field-errors.js';
import { policyRule } from '../rbac/roles.js';
import { checkScopes } from '../scopes.js';
import { OPENSHIFT_AUTHORIZATION } from './conversion.js';

const OPENSHIFT_REVIEW = { ...REVIEW, ...OPENSHIFT_AUTHORIZATION } as const;

const action = {
  namespace: optionalReviewText('The project. Empty means all of them, or a cluster-scoped resource.'),
  verb: reviewText('Such as get, list or create.'),
  resourceAPIGroup: optionalReviewText('The API group. Empty is the core group.'),
  resourceAPIVersion: optionalReviewText('The API version, which makes no difference.'),
  resource: optionalReviewText('The plural name, such as pods or pods/log.'),
  resourceName: optionalReviewText('The name of one object.'),
  isNonResourceURL: flag('Whether the question is about a path instead of a resource.'),
  path: optionalReviewText('That path.'),
  content: anything('Makes no difference.'),
};
type Action = ApiObject & z.output<z.ZodObject<typeof action>>;

const scopes = textsOrUnset(
  "The scopes to apply. Unset keeps the caller's in a review of the caller, and an empty list means none.",
).overwrite((given) => given && [...new Set(given)]);
const subject = {
  user: optionalReviewText('The user name. With no user and no groups, the question is about the caller.'),
  groups: optionalReviewTexts("The user's groups. None are looked up or added."),
  scopes,
};

export const OpenShiftSubjectAccessReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'SubjectAccessReview',
  plural: 'subjectaccessreviews',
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
  plural: 'localsubjectaccessreviews',
  namespaced: true,
  owner: 'gateway',
  description: 'Asks whether a user, a group or the caller may do something in one project.',
  fields: { ...action, ...subject },
  complete: (review) => ({ namespace: review.metadata.namespace, ...review }),
  validate: (review) => [...checkLocalAction(review), ...checkScopes('scopes', review.scopes)],
});
export type OpenShiftLocalSubjectAccessReview = ObjectOf<typeof OpenShiftLocalSubjectAccessReview>;

export const ResourceAccessReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'ResourceAccessReview',
  plural: 'resourceaccessreviews',
  namespaced: false,
  owner: 'policy',
  description: 'Asks who may do something.',
  fields: action,
  validate: checkAction,
});
export type ResourceAccessReview = ObjectOf<typeof ResourceAccessReview>;

export const LocalResourceAccessReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'LocalResourceAccessReview',
  plural: 'localresourceaccessreviews',
  namespaced: true,
  owner: 'policy',
  description: 'Asks who may do something in one project.',
  fields: action,
  complete: (review) => ({ namespace: review.metadata.namespace, ...review }),
  validate: checkLocalAction,
});
export type LocalResourceAccessReview = ObjectOf<typeof LocalResourceAccessReview>;

const rulesStatus = struct('The answer.', {
  rules: list(policyRule, 'What is allowed.'),
  evaluationError: optionalText('What was wrong with the policy, such as a missing role.'),
}).optional();

export const OpenShiftSelfSubjectRulesReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'SelfSubjectRulesReview',
  plural: 'selfsubjectrulesreviews',
  namespaced: true,
  owner: 'policy',
  description: 'Asks for all that the caller may do in a project.',
  fields: { spec: struct('The question.', { scopes }).prefault({}), status: rulesStatus },
  validate: ({ spec }) => checkScopes('spec.scopes', spec.scopes),
});
export type OpenShiftSelfSubjectRulesReview = ObjectOf<typeof OpenShiftSelfSubjectRulesReview>;

export const SubjectRulesReview = defineKind({
  ...OPENSHIFT_REVIEW,
  kind: 'SubjectRulesReview',
  plural: 'subjectrulesreviews',
  namespaced: true,
  owner: 'policy',
  description: 'Asks for all that a user or a group may do in a project.',
  fields: {
    spec: struct('The question.', { ...subject, user: optionalReviewText('The user name.') }).prefault({}),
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
