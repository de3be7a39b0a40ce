import { Inject, Injectable } from '@nestjs/common';
import { User, USERS } from '@postern/api';
import { listProviders } from '@postern/contracts';
import type { LoggedInUser, LoginResult, Message, ProviderSummary, Traced } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { ConcurrencyLimiter, LOGGER, Services, type Logger } from '@postern/runtime';
import type { Visit } from '../http/visit.js';
import type { Login } from '../revocation/dependencies.js';

/** Longer than a provider's own timeouts, so that its failure is the one reported. */
const PROVIDER_PATIENCE_MS = 45_000;
const MAX_LOGGED_NAME_LENGTH = 256;

export type FailedAttempt =
  Exclude<LoginResult, { outcome: 'authenticated' }> | { outcome: 'throttled'; retryAfterSeconds: number };
export type Attempt = { outcome: 'authenticated'; login: Login } | FailedAttempt;

/** The identity service, as logins see it. */
@Injectable()
export class Providers {
  private readonly limiter = new ConcurrencyLimiter({
    name: 'calls to identity providers',
    perCaller: { running: 16, waiting: 64 },
    maxWaitMs: 20_000,
  });

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly services: Services,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  async list(requestId: string, method?: ProviderSummary['method']): Promise<ProviderSummary[]> {
    const { providers } = await this.services.ask(listProviders, { requestId, position: this.view.position });
    return providers.filter((provider) => !method || provider.method === method);
  }

  /** For logins without a password. Passwords have a smaller share of their own. */
  inTurn<Result>(visit: Visit, work: () => Promise<Result>): Promise<Result> {
    return this.limiter.run(visit.address, work);
  }

  ask<Request extends Traced, Reply>(
    visit: Visit,
    message: Message<Request, Reply>,
    request: NoInfer<Omit<Request, keyof Traced>>,
  ): Promise<Reply> {
    const traced = { ...request, requestId: visit.id, position: this.view.position } as Request;
    return this.services.ask(message, traced, PROVIDER_PATIENCE_MS);
  }

  /** Afterwards the view has the User that a first login made. */
  async logIn<Request extends Traced>(
    visit: Visit,
    message: Message<Request, LoginResult>,
    request: NoInfer<Omit<Request, keyof Traced>> & { provider: string },
  ): Promise<Attempt> {
    // Taken first, so that a revocation while the provider works is not missed.
    const since = this.view.position;
    const result = await this.ask(visit, message, request);
    if (result.outcome !== 'authenticated') return result;
    await this.store.barrier();
    const { user, identity = await this.identityAt(request.provider, user) } = result;
    return { outcome: 'authenticated', login: { user, identity, since } };
  }

  /** Whether this is still the user of that name. */
  async stillExists({ name, uid }: LoggedInUser, requestId: string): Promise<boolean> {
    if (name !== USERS.bootstrap) return (await this.store.get(User, name))?.metadata.uid === uid;
    return (await this.bootstrapUid(requestId)) === uid;
  }

  async bootstrapUid(requestId: string): Promise<string | undefined> {
    return (await this.list(requestId)).find(({ userUid }) => userUid)?.userUid;
  }

  auditFailure(visit: Visit, attempt: FailedAttempt, providers: string[], username?: string): void {
    const entry = {
      audit: 'login-failed',
      requestId: visit.id,
      address: visit.request.ip,
      username: username?.slice(0, MAX_LOGGED_NAME_LENGTH),
      providers,
      reason: attempt.outcome === 'failed' ? attempt.reason : attempt.outcome,
    };
    this.logger.info(entry, 'a login failed');
  }

  /** For an identity service of release 0.1, which does not say which identity logged in. */
  private async identityAt(provider: string, { name }: LoggedInUser): Promise<string | undefined> {
    return (await this.store.get(User, name))?.identities.find((identity) =>
      identity.startsWith(`${provider}:`),
    );
  }
}
