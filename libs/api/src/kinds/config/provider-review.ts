import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { flag, list, optionalText, reviewStatus, struct, text } from '../../schema/fields.js';

export const IdentityProviderReview = defineKind({
  ...REVIEW,
  ...POSTERN_API,
  kind: 'IdentityProviderReview',
  owner: 'identity',
  description: 'Tests an identity provider step by step. It logs nobody in and stores nothing.',
  fields: {
    spec: struct('What to try.', {
      provider: text("The provider's name in the OAuth configuration."),
      username: optionalText('For a provider that checks passwords: also try a login as this user.'),
      password: optionalText("That user's password. The response leaves it out."),
    }),
    status: reviewStatus({
      passed: flag('Whether every step passed.'),
      steps: list(
        struct('One step.', {
          name: text('What was tried.'),
          passed: flag('Whether it worked.'),
          message: optionalText('Why it failed, or what it found.'),
        }),
        'The steps up to the first that failed.',
      ),
    }),
  },
});
export type IdentityProviderReview = ObjectOf<typeof IdentityProviderReview>;
