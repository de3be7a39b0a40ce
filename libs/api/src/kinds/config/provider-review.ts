import type { ObjectOf } from '../../kind.js';
import { defineKind, POSTERN_API, REVIEW } from '../../schema/define-kind.js';
import { flag, list, optionalText, optionalTexts, reviewStatus } from '../../schema/fields.js';
import { struct, text, textMap } from '../../schema/fields.js';
import { OAUTH_CONFIG_NAME, OAuthConfig } from './oauth-config.js';
import { checkProviders } from './provider-list.js';
import { identityProvider, type IdentityProvider } from './provider-settings.js';
import { providerWarnings } from './provider-warnings.js';
import { checkRechecks, recheckWarnings } from './recheck-settings.js';

const credentials = {
  username: optionalText('For a provider that checks passwords: also try a login as this user.'),
  password: optionalText("That user's password. The response leaves it out."),
};

const result = {
  passed: flag('Whether every step passed.'),
  steps: list(
    struct('One step.', {
      name: text('What was tried.'),
      passed: flag('Whether it worked.'),
      message: optionalText('Why it failed, or what it found.'),
    }),
    'The steps up to the first that failed.',
  ),
};

export const IdentityProviderReview = defineKind({
  ...REVIEW,
  ...POSTERN_API,
  kind: 'IdentityProviderReview',
  owner: 'identity',
  description: 'Tests an identity provider step by step. It logs nobody in and stores nothing.',
  fields: {
    spec: struct('What to try.', {
      provider: text("The provider's name in the OAuth configuration."),
      ...credentials,
    }),
    status: reviewStatus(result),
  },
});
export type IdentityProviderReview = ObjectOf<typeof IdentityProviderReview>;

/** How the rules of the OAuth object name the only provider of a list. */
const IN_LIST = 'spec.identityProviders[0].';

export const draftWarnings = (provider: IdentityProvider) =>
  [...providerWarnings([provider]), ...recheckWarnings([provider])].map((each) => each.replace(IN_LIST, ''));

/** A kind of its own, because a replica that dropped the draft would test the stored provider in its place. */
export const IdentityProviderDraftReview = defineKind({
  ...REVIEW,
  ...POSTERN_API,
  kind: 'IdentityProviderDraftReview',
  owner: 'identity',
  description: 'Tests the settings of an identity provider before they are saved. It stores nothing.',
  // A draft can send any provider's Secret to any address, as a saved provider can.
  alsoNeeds: () => ({
    verb: 'update',
    group: OAuthConfig.group,
    resource: OAuthConfig.plural,
    name: OAUTH_CONFIG_NAME,
  }),
  fields: {
    spec: struct('What to try.', {
      provider: identityProvider,
      values: textMap(
        'By name, the value of each Secret or ConfigMap that is not stored yet. The response leaves them out.',
      ),
      ...credentials,
    }),
    status: reviewStatus({
      ...result,
      warnings: optionalTexts('What is valid in the settings, but probably a mistake.'),
    }),
  },
  validate: ({ spec: { provider } }) =>
    [...checkProviders([provider]), ...checkRechecks([provider])].map((error) => ({
      ...error,
      field: error.field.replace(IN_LIST, 'spec.provider.'),
    })),
});
export type IdentityProviderDraftReview = ObjectOf<typeof IdentityProviderDraftReview>;
