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
  struct,
  text,
} from '../../schema/fields.js';
import { actionOfSubject, checkExtra, checkQuestion } from '../authorization/reviews.js';
import { QUESTION, accessPath, at } from './parts.js';

const membership = z.object({
  name: text('The group.'),
  source: oneOf(
    ['Stored', 'Virtual', 'Given'],
    'A Group object, the kind of user, or the question or credentials.',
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
  ...QUESTION,
  kind: 'AccessExplanation',
  plural: 'accessexplanations',
  description: 'Asks why someone may do something, or why not.',
  fields: {
    spec: actionOfSubject
      .extend({
        user: optionalReviewText(
          'The user name. With no user and no groups, the question is about the caller.',
        ),
        groups: optionalReviewTexts("Groups beside the user's stored and virtual ones."),
        at,
      })
      .describe('The question.')
      .prefault({}),
    status: struct('The answer.', {
      allowed: z.boolean().describe('The decision.'),
      reason: text('The decision in one sentence.'),
      user: optionalText('Who the answer is about.'),
      groups: list(membership, 'The groups that counted, of those that the caller may know.'),
      grants: list(accessPath, 'Every path to the right. Empty in a refusal.'),
      nearMisses: list(nearMiss, 'In a refusal, what comes close.'),
      smallestRole: optionalText('In a refusal, the smallest default cluster role that would do.'),
      truncated: flag(
        'Set if groups, grants or near misses were too many to find or list. The decision holds.',
      ),
    }).optional(),
  },
  validate: ({ metadata, spec }) => [...checkQuestion(metadata, spec), ...checkExtra(spec)],
});
export type AccessExplanation = ObjectOf<typeof AccessExplanation>;
