import type { z } from 'zod';
import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { flag, list, oneOf, optionalText, optionalTexts, reviewStatus } from '../../schema/fields.js';
import { struct, text, texts } from '../../schema/fields.js';
import { checkName } from '../../validation/field-errors.js';
import { reasonText } from '../../validation/name-rules.js';
import { personName } from './disabled-user.js';

const object = struct('The object that it is about.', {
  kind: text('Its kind.'),
  name: text('Its name.'),
  namespace: optionalText('Its project.'),
}).optional();

const step = struct('One change.', {
  action: oneOf(
    [
      'Disable',
      'RevokeLogins',
      'RevokeAccountTokens',
      'WithdrawRequests',
      'RemoveFromBinding',
      'RemoveFromGroup',
      'RevokeCertificate',
    ],
    'What it does.',
  ),
  object,
  description: text('What it does, for people.'),
  state: oneOf(
    ['Planned', 'Done', 'Refused', 'Failed'],
    'Done includes what an earlier run did. Refused needs another caller, and Failed another run.',
  ),
  message: optionalText('Why it was not done, or what else to know about it.'),
});
export type OffboardingStep = z.output<typeof step>;

const followUp = struct('Something that a person must still deal with.', {
  type: oneOf(['ProjectWithoutAdmin', 'Secrets', 'Credential', 'Identity'], 'What it is about.'),
  message: text('What to do, for people.'),
  namespace: optionalText('The project. Secrets without one are those of many projects.'),
  cluster: optionalText("The cluster that has the Secrets, if they are not Postern's own."),
  secrets: optionalTexts('The names of the Secrets, if the caller may list them.'),
  serviceAccounts: optionalTexts('The accounts whose tokens were in further Secrets.'),
  truncated: flag('Set if there are more Secrets or accounts than are listed.'),
  object,
});
export type OffboardingFollowUp = z.output<typeof followUp>;

export const Offboarding = defineKind({
  ...REVIEW,
  ...POSTERN_API,
  owner: 'policy',
  kind: 'Offboarding',
  description:
    'Disables a user and takes away their access, or previews that. Post it again with status.continue until there is none.',
  fields: {
    spec: struct('Whom to offboard, and how.', {
      user: text('The user name.'),
      confirm: flag('Makes the changes. Without it, nothing is changed.'),
      keepAccountTokens: flag('Leaves the service account tokens that the user requested valid.'),
      reason: optionalText('Why, for people. It is kept in the DisabledUser.'),
      continue: optionalText('The status.continue of the previous response.'),
    }),
    status: reviewStatus({
      steps: list(step, 'The changes of this page, in order.'),
      hidden: texts(
        'The kinds of further objects that still name the user, and that the caller may not read.',
      ),
      followUps: list(followUp, 'Computed from what the user held when they were disabled.'),
      notes: texts('What this page leaves out, for people.'),
      continue: optionalText('Set while work remains.'),
    }),
  },
  validate: ({ spec }) => [
    ...checkName('spec.user', spec.user, personName),
    ...checkName('spec.reason', spec.reason, reasonText),
  ],
});
export type Offboarding = ObjectOf<typeof Offboarding>;
export type OffboardingStatus = NonNullable<Offboarding['status']>;
