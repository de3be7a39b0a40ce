import type { ObjectOf } from '../../kind.js';
import { defineKind, REVIEW } from '../../schema/define-kind.js';
import {
  flag,
  optionalText,
  optionalTexts,
  reviewStatus,
  struct,
  textOr,
  textsMap,
} from '../../schema/fields.js';

const AUTHENTICATION_REVIEW = {
  ...REVIEW,
  group: 'authentication.k8s.io',
  namespaced: false,
  owner: 'gateway',
} as const;

const userInfo = struct('The authenticated user.', {
  username: optionalText('The user name.'),
  uid: optionalText('The UID of the user or service account.'),
  groups: optionalTexts('All groups, virtual ones included.'),
  extra: textsMap("Extra attributes, such as a token's scopes."),
}).optional();

export const TokenReview = defineKind({
  ...AUTHENTICATION_REVIEW,
  kind: 'TokenReview',
  description: 'Authenticates a token.',
  fields: {
    spec: struct('The request.', {
      token: textOr('', 'The bearer token.'),
      audiences: optionalTexts("The token must be meant for one of these. It defaults to the API's own."),
    }).prefault({}),
    status: reviewStatus({
      authenticated: flag('Whether the token is valid.'),
      user: userInfo,
      audiences: optionalTexts('Those of the audiences for which the token is meant.'),
      error: optionalText('Why the token is not valid.'),
    }),
  },
});
export type TokenReview = ObjectOf<typeof TokenReview>;

export const SelfSubjectReview = defineKind({
  ...AUTHENTICATION_REVIEW,
  kind: 'SelfSubjectReview',
  description: 'Asks who the caller is.',
  fields: { status: reviewStatus({ userInfo }) },
});
export type SelfSubjectReview = ObjectOf<typeof SelfSubjectReview>;
