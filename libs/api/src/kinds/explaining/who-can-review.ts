import type { ObjectOf } from '../../kind.js';
import { defineKind } from '../../schema/define-kind.js';
import { flag, list, struct, texts } from '../../schema/fields.js';
import { action, checkQuestion } from '../authorization/reviews.js';
import { QUESTION, accessPath, at } from './parts.js';

export const WhoCanReview = defineKind({
  ...QUESTION,
  kind: 'WhoCanReview',
  plural: 'whocanreviews',
  description: 'Asks who may do something, now or at another time, and through which bindings.',
  fields: {
    spec: action.extend({ at }).describe('The question.').prefault({}),
    status: struct('The answer.', {
      users: texts('Sorted, with service accounts under their user names.'),
      groups: texts('Sorted, and not expanded into their members.'),
      grants: list(accessPath, "A path for each subject and binding, the project's own first."),
      truncated: flag('Set if there are more grants than are listed.'),
      incomplete: flag('Set if there may also be more users and groups than are listed.'),
    }).optional(),
  },
  validate: ({ metadata, spec }) => checkQuestion(metadata, spec),
});
export type WhoCanReview = ObjectOf<typeof WhoCanReview>;
