import { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import {
  flag,
  list,
  oneOf,
  optionalReviewText,
  optionalReviewTexts,
  optionalText,
  reviewStatus,
  text,
} from '../../schema/fields.js';
import { accessOffer } from '../access-requests/access-request.js';
import { actionOfSubject, checkExtra, checkAction } from '../authorization/reviews.js';
import { POLICY_REVIEW, accessPath, at, checkCluster, cluster, notes } from './shared-fields.js';

const membership = z.object({
  name: text('The group.'),
  source: oneOf(
    ['Stored', 'Virtual', 'Given'],
    'A Group object, the kind of user, or the request or credentials.',
  ),
});
export type Membership = z.output<typeof membership>;

const nearMiss = z.object({
  type: oneOf(
    [
      'Scope',
      'Expired',
      'Temporary',
      'LetterCase',
      'MissingRole',
      'OtherProject',
      'OtherCluster',
      'NotOnCluster',
      'Verb',
      'Subresource',
      'Name',
      'APIGroup',
    ],
    'The one thing that is in the way.',
  ),
  message: text('The same, for people.'),
  grant: accessPath.optional(),
});
export type NearMiss = z.output<typeof nearMiss>;

export const AccessExplanation = defineKind({
  ...POLICY_REVIEW,
  kind: 'AccessExplanation',
  description: 'Asks why someone may do something, or why not.',
  fields: {
    spec: actionOfSubject
      .extend({
        user: optionalReviewText(
          'The user name. With no user and no groups, the review is about the caller.',
        ),
        groups: optionalReviewTexts("Groups beside the user's stored and virtual ones."),
        at,
        cluster,
      })
      .describe('The request.')
      .prefault({}),
    status: reviewStatus({
      allowed: z.boolean().describe('The decision.'),
      reason: text('The decision in one sentence.'),
      user: optionalText('Who the answer is about.'),
      disabled: flag('Set if the request is denied because the user is disabled, whatever they hold.'),
      groups: list(membership, 'The groups that apply, of those that the caller may know.'),
      grants: list(accessPath, 'Every path that grants the permission. Empty in a denial.'),
      nearMisses: list(nearMiss, 'In a denial, what comes close.'),
      smallestRole: optionalText('In a denial, the smallest default cluster role that would do.'),
      offer: accessOffer
        .optional()
        .describe('In a denial, an AccessRequest that the user may make, and that would do.'),
      notes,
      truncated: flag(
        'Set if groups, grants or near misses were too many to find or list. The decision is still correct.',
      ),
    }),
  },
  validate: ({ metadata, spec }) => [
    ...checkAction(metadata, spec),
    ...checkExtra(spec),
    ...checkCluster(spec),
  ],
});
export type AccessExplanation = ObjectOf<typeof AccessExplanation>;
