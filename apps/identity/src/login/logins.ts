import { Inject, Injectable } from '@nestjs/common';
import { BOOTSTRAP_SECRET, bootstrapUid, type IdentityProvider, isStatusError } from '@postern/api';
import { quote, Secret, USERS } from '@postern/api';
import { type Credentials, type LoginResult, systemOrigin, type Traced } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { LOGGER, type Logger } from '@postern/runtime';
import { isSame } from '../configuration/conditions.js';
import { ConfiguredProviders, providerNamed } from '../configuration/configured-providers.js';
import { admit, MappingRefused } from '../mapping/admit.js';
import { Denial, type Person, type Provider } from '../providers/provider.js';
import { Steps } from '../providers/steps.js';

const MAX_LOGGED_GROUPS = 20;

type LoginRequest = Traced & { provider: string };
type Unsuccessful = Exclude<LoginResult, { outcome: 'authenticated' }>;

/** Runs logins through the providers, and turns what goes wrong into an answer that is safe to show. */
@Injectable()
export class Logins {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly providers: ConfiguredProviders,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** Unset once the bootstrap login has ended. */
  async bootstrapUid(): Promise<string | undefined> {
    return bootstrapUid(await this.store.get(Secret, BOOTSTRAP_SECRET.name, BOOTSTRAP_SECRET.namespace));
  }

  /** Has the provider say who the person is, and then finds or makes their User. */
  logIn<Flow extends Provider['flow']>(
    request: LoginRequest,
    flow: Flow,
    identify: (provider: Provider & { flow: Flow }, steps: Steps) => Promise<Person>,
  ): Promise<LoginResult> {
    return this.through(request, flow, async (provider, steps, settings) => ({
      outcome: 'authenticated',
      ...(await this.userOf(await identify(provider, steps), settings, request)),
    }));
  }

  logInAsBootstrapUser(request: LoginRequest & Credentials): Promise<LoginResult> {
    return this.reporting(request, async (steps): Promise<LoginResult> => {
      // Read first: should the Secret change meanwhile, the old password gets the old uid, which is void.
      const uid = await this.bootstrapUid();
      if (!uid) return { outcome: 'denied' };
      await (await this.providers.openBootstrap()).check(request, steps);
      return { outcome: 'authenticated', user: { name: USERS.bootstrap, uid } };
    });
  }

  through<Flow extends Provider['flow'], const Result>(
    request: LoginRequest,
    flow: Flow,
    work: (provider: Provider & { flow: Flow }, steps: Steps, settings: IdentityProvider) => Promise<Result>,
  ): Promise<Result | Unsuccessful> {
    return this.reporting(request, async (steps) => {
      const settings = providerNamed(this.view, request.provider);
      if (!settings) throw new Error('no provider of this name is configured');
      return work(await this.providers.open(settings, steps, flow), steps, settings);
    });
  }

  private async userOf(person: Person, settings: IdentityProvider, request: Traced) {
    const { requestId } = request;
    const origin = { ...systemOrigin(`identity-provider:${settings.name}`), requestId };
    // The provider took its time, in which an administrator may have unmapped the identity or removed the provider.
    await this.store.barrier();
    const { result } = await this.store.decide(origin, (change) => {
      if (!isSame(settings, providerNamed(change, settings.name)))
        throw new Error("the provider's settings changed during the login");
      return admit(change, settings, person);
    });
    const { user, identity, skipped } = result;
    if (skipped.length > 0) {
      const fields = {
        requestId,
        provider: settings.name,
        user: user.name,
        skipped: skipped.slice(0, MAX_LOGGED_GROUPS),
      };
      this.logger.warn(fields, 'part of a group claim was skipped');
    }
    return { user, identity };
  }

  private async reporting<Result>(
    { provider, position, requestId }: LoginRequest,
    work: (steps: Steps) => Promise<Result>,
  ): Promise<Result | Unsuccessful> {
    await this.store.reach(position);
    const steps = new Steps();
    try {
      return await work(steps);
    } catch (error) {
      if (isStatusError(error, 'ServiceUnavailable')) throw error;
      const fields = { requestId, provider, cause: steps.failure(error) };
      if (error instanceof Denial) {
        this.logger.info(fields, 'a login was denied');
        return { outcome: 'denied' };
      }
      this.logger.warn(fields, 'a login failed');
      if (error instanceof MappingRefused)
        return { outcome: 'failed', reason: error.reason, message: error.message };
      const message = `the identity provider ${quote(provider)} could not complete the login`;
      return { outcome: 'failed', reason: 'authentication_error', message };
    }
  }
}
