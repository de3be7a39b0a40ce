import type { ObjectOf } from '../../kind.js';
import { defineKind, REVIEW } from '../../schema/define-kind.js';
import { flag, optionalText, optionalTexts, struct, textOr, textsMap } from '../../schema/fields.js';

const AUTHENTICATION_REVIEW = {
  ...REVIEW,
  group: 'authentication.k8s.io',
  namespaced: false,
  owner: 'gateway',
} as const;

const userInfo = struct('Who that is.', {
  username: optionalText('The user name.'),
  uid: optionalText('The UID of the user or service account.'),
  groups: optionalTexts('All groups, virtual ones included.'),
  extra: textsMap("Further facts, such as a token's scopes."),
}).optional();

export const TokenReview = defineKind({
  ...AUTHENTICATION_REVIEW,
  kind: 'TokenReview',
  plural: 'tokenreviews',
  description: 'Asks whose a token is.',
  fields: {
    spec: struct('The question.', {
      token: textOr('', 'The bearer token.'),
      audiences: optionalTexts("The token must be meant for one of these. It defaults to the API's own."),
    }).prefault({}),
    status: struct('The answer.', {
      authenticated: flag('Whether the token is valid.'),
      user: userInfo,
      audiences: optionalTexts('Those of the audiences for which the token is meant.'),
      error: optionalText('Why the token is not valid.'),
    }).optional(),
  },
});
export type TokenReview = ObjectOf<typeof TokenReview>;

export const SelfSubjectReview = defineKind({
  ...AUTHENTICATION_REVIEW,
  kind: 'SelfSubjectReview',
  plural: 'selfsubjectreviews',
  description: 'Asks who the caller is.',
  fields: { status: struct('The answer.', { userInfo }).optional() },
});
export type SelfSubjectReview = ObjectOf<typeof SelfSubjectReview>;
