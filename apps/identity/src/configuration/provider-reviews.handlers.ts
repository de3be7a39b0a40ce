import { Injectable } from '@nestjs/common';
import { type IdentityProvider, IdentityProviderReview, invalid, invalidValue, quote } from '@postern/api';
import { checksPasswords, draftWarnings, IdentityProviderDraftReview, isStatusError } from '@postern/api';
import { type Kind, notFound, tooLong } from '@postern/api';
import {
  type Credentials,
  MAX_CREDENTIAL_BYTES,
  type Origin,
  originOf,
  overlongCredentials,
  type ResourceCommand,
} from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { OnPost } from '@postern/resources';
import { type AppliedMapping, applyMapping } from '../mapping/apply-mapping.js';
import type { Provider } from '../providers/provider.js';
import { explain, Steps } from '../providers/steps.js';
import { ConfiguredProviders, inFlow, providerNamed } from './configured-providers.js';

const PROVIDERS = { group: '', plural: 'identity provider' };

const ACTIONS = {
  use: 'logs in as the user',
  attach: 'would be added to the user',
  provision: 'would create the user',
};

/** Tests a saved provider for `postern idp test`, and a draft for the console's form. */
@Injectable()
export class ProviderReviewsHandlers {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly providers: ConfiguredProviders,
  ) {}

  @OnPost(IdentityProviderReview)
  async review(
    review: IdentityProviderReview,
    { context }: ResourceCommand,
  ): Promise<IdentityProviderReview> {
    const { provider: name, username } = review.spec;
    const settings = providerNamed(this.view, name);
    if (!settings) throw notFound(PROVIDERS, name);
    const credentials = credentialsFor(IdentityProviderReview, settings, review.spec);
    const open = (steps: Steps) => this.providers.open(settings, steps);
    const status = await this.test(settings, open, credentials, originOf(context));
    return { ...review, spec: { provider: name, username }, status };
  }

  @OnPost(IdentityProviderDraftReview)
  async reviewDraft(
    review: IdentityProviderDraftReview,
    { context }: ResourceCommand,
  ): Promise<IdentityProviderDraftReview> {
    const { provider, values = {}, username } = review.spec;
    const credentials = credentialsFor(IdentityProviderDraftReview, provider, review.spec);
    const open = (steps: Steps) => this.providers.openDraft(provider, values, steps);
    const status = await this.test(provider, open, credentials, originOf(context));
    return {
      ...review,
      spec: { provider, username },
      status: { ...status, warnings: draftWarnings(provider) },
    };
  }

  private async test(
    settings: IdentityProvider,
    open: (steps: Steps) => Promise<Provider>,
    credentials: Credentials | undefined,
    origin: Origin,
  ) {
    const steps = new Steps();
    try {
      const provider = await open(steps);
      if (credentials) await this.tryLogin(settings, provider, credentials, origin, steps);
      else await this.providers.probe(settings, steps, provider);
    } catch (error) {
      if (isStatusError(error, 'ServiceUnavailable')) throw error;
      if (steps.taken.every(({ passed }) => passed))
        steps.taken.push({ name: 'log in', passed: false, message: explain(error) });
    }
    return { passed: steps.taken.every(({ passed }) => passed), steps: steps.taken };
  }

  private async tryLogin(
    settings: IdentityProvider,
    built: Provider,
    credentials: Credentials,
    origin: Origin,
    steps: Steps,
  ) {
    const provider = inFlow(settings, built, 'password');
    const profile = await provider.authenticate(credentials, steps);
    await steps.run(
      'map the identity',
      () => this.store.decide(origin, (uow) => applyMapping(uow, settings, profile), { dryRun: true }),
      ({ result }) => describeMapping(result),
    );
  }
}

/** Nothing, if no login is to be tried. */
function credentialsFor(
  kind: Kind,
  settings: IdentityProvider,
  { username, password = '' }: Partial<Credentials>,
): Credentials | undefined {
  if (username !== undefined && !checksPasswords(settings)) {
    const why = `this provider of the type ${settings.type} checks no passwords`;
    throw invalid(kind, settings.name, [invalidValue('spec.username', username, why)]);
  }
  const long = overlongCredentials({ username: username ?? '', password });
  const errors = long.map((field) => tooLong(`spec.${field}`, MAX_CREDENTIAL_BYTES));
  if (errors.length > 0) throw invalid(kind, settings.name, errors);
  return username === undefined ? undefined : { username, password };
}

const describeMapping = ({ identity, action, user }: AppliedMapping) =>
  `${quote(identity)} ${ACTIONS[action]} ${quote(user.name)}`;
