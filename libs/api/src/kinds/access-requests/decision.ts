import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { oneOf, optionalReviewText, optionalText, struct } from '../../schema/fields.js';
import { checkName, errorIf, forbiddenField, tooLong } from '../../validation/field-errors.js';
import { printableName } from '../../validation/name-rules.js';
import { AccessRequest, accessRequestStatus, grantSeconds } from './access-request.js';
import { MAX_REQUEST_TEXT_LENGTH } from './access-request.js';

export const requestAction = oneOf(['Approve', 'Deny', 'Withdraw'], 'What to do with the request.');

export const AccessRequestDecision = defineKind({
  ...POSTERN_API,
  ...REVIEW,
  kind: 'AccessRequestDecision',
  subresourceOf: { parent: AccessRequest, name: 'decision' },
  owner: 'policy',
  description: 'Approves, denies or withdraws a pending request. An approval creates the binding.',
  fields: {
    spec: struct('The decision.', {
      action: requestAction,
      uid: optionalReviewText('If set, the request must have this UID.'),
      comment: optionalText('One line for the requester.'),
      durationSeconds: grantSeconds.optional().describe('Approves for less time than was requested.'),
    }),
    status: accessRequestStatus.describe("The request's new status.").optional(),
  },
  validate: ({ spec: { action, comment, durationSeconds } }) => [
    ...((comment?.length ?? 0) > MAX_REQUEST_TEXT_LENGTH
      ? [tooLong('spec.comment', MAX_REQUEST_TEXT_LENGTH, 'characters')]
      : checkName('spec.comment', comment, printableName)),
    ...errorIf(
      durationSeconds !== undefined && action !== 'Approve',
      forbiddenField('spec.durationSeconds', 'only an approval has a duration'),
    ),
  ],
});
export type AccessRequestDecision = ObjectOf<typeof AccessRequestDecision>;
export type RequestAction = AccessRequestDecision['spec']['action'];
