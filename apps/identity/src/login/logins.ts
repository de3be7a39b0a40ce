import { Injectable } from '@nestjs/common';
import { BOOTSTRAP_SECRET, bootstrapUid, type IdentityProvider, isStatusError } from '@postern/api';
import { quote, recheckSettingsOf, Secret, USERS } from '@postern/api';
import { type Credentials, type LoginResult, systemOrigin, type Traced } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { Logger } from '@postern/runtime';
import { isSame } from '../configuration/conditions.js';
import { ConfiguredProviders, providerNamed } from '../configuration/configured-providers.js';
import { ProviderWarnings } from '../configuration/provider-warnings.js';
import { logSkippedGroups } from '../groups/skipped-groups.js';
import { applyMapping, MappingError } from '../mapping/apply-mapping.js';
import { clearDenial, isDeniedSince } from '../mapping/denial.js';
import { profileForApplications } from '../mapping/profile.js';
import { AccessDenied, type Profile, type Provider } from '../providers/provider.js';
import { Steps } from '../providers/steps.js';
import { RecheckStates } from '../recheck/recheck-states.js';

type LoginRequest = Traced & { provider: string };
type Unsuccessful = Exclude<LoginResult, { outcome: 'authenticated' }>;

/** Runs logins through the providers, and turns each error into a reply that is safe to show. */
@Injectable()
export class Logins {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly providers: ConfiguredProviders,
    private readonly states: RecheckStates,
    private readonly warnings: ProviderWarnings,
    private readonly logger: Logger,
  ) {}

  /** Undefined once the bootstrap Secret has been deleted. */
  async bootstrapUid(): Promise<string | undefined> {
    return bootstrapUid(await this.store.get(Secret, BOOTSTRAP_SECRET.name, BOOTSTRAP_SECRET.namespace));
  }

  /** Authenticates with the provider, and then finds or creates the User. */
  logIn<Flow extends Provider['flow']>(
    request: LoginRequest,
    flow: Flow,
    authenticate: (provider: Provider & { flow: Flow }, steps: Steps) => Promise<Profile>,
  ): Promise<LoginResult> {
    return this.withProvider(request, flow, async (provider, steps, settings) => ({
      outcome: 'authenticated',
      ...(await this.userOf(await authenticate(provider, steps), settings, request)),
      position: this.view.position,
    }));
  }

  logInAsBootstrapUser(request: LoginRequest & Credentials): Promise<LoginResult> {
    return this.reportErrors(request, async (steps): Promise<LoginResult> => {
      // Read this first. If the Secret changes in between, the old password gets the old, invalid uid.
      const uid = await this.bootstrapUid();
      if (!uid) return { outcome: 'denied' };
      await (await this.providers.openBootstrap()).authenticate(request, steps);
      return { outcome: 'authenticated', user: { name: USERS.bootstrap, uid } };
    });
  }

  withProvider<Flow extends Provider['flow'], const Result>(
    request: LoginRequest,
    flow: Flow,
    work: (provider: Provider & { flow: Flow }, steps: Steps, settings: IdentityProvider) => Promise<Result>,
  ): Promise<Result | Unsuccessful> {
    return this.reportErrors(request, async (steps) => {
      const settings = providerNamed(this.view, request.provider);
      if (!settings) throw new Error('no provider of this name is configured');
      return work(await this.providers.open(settings, steps, flow), steps, settings);
    });
  }

  private async userOf(profile: Profile, settings: IdentityProvider, request: Traced) {
    const { requestId } = request;
    const origin = { ...systemOrigin(`identity-provider:${settings.name}`), requestId };
    // While the provider worked, an administrator may have unmapped the identity or removed the provider.
    await this.store.barrier();
    const { result } = await this.store.decide(origin, (uow) => {
      if (!isSame(settings, providerNamed(uow, settings.name)))
        throw new Error("the provider's settings changed during the login");
      const mapped = applyMapping(uow, settings, profile);
      if (isDeniedSince(uow, mapped.identity, request.position))
        throw new AccessDenied('a recheck denied the user during the login');
      clearDenial(uow, mapped.identity);
      return mapped;
    });
    const { user, identity, skipped } = result;
    logSkippedGroups(this.logger, { requestId, provider: settings.name, user: user.name }, skipped);
    await this.warnings.report(settings, profile.warnings, { during: 'login', requestId, user: user.name });
    if (recheckSettingsOf(settings)) await this.states.recordLogin(settings, identity, profile.recheckState);
    return { user, identity, profile: profileForApplications(settings, profile), authTime: profile.authTime };
  }

  private async reportErrors<Result>(
    { provider, position, requestId }: LoginRequest,
    work: (steps: Steps) => Promise<Result>,
  ): Promise<Result | Unsuccessful> {
    await this.store.catchUpTo(position);
    const steps = new Steps();
    try {
      return await work(steps);
    } catch (error) {
      if (isStatusError(error, 'ServiceUnavailable')) throw error;
      const fields = { requestId, provider, cause: steps.failure(error) };
      if (error instanceof AccessDenied) {
        this.logger.info(fields, 'a login was denied');
        return { outcome: 'denied' };
      }
      this.logger.warn(fields, 'a login failed');
      if (error instanceof MappingError)
        return { outcome: 'failed', reason: error.reason, message: error.message };
      const message = `the identity provider ${quote(provider)} could not complete the login`;
      return { outcome: 'failed', reason: 'authentication_error', message };
    }
  }
}
