import { Inject, Injectable } from '@nestjs/common';
import { User, USERS } from '@postern/api';
import { listProviders } from '@postern/contracts';
import type { LoggedInUser, LoginResult, Message, ProviderSummary, Traced } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { LOGGER, Services, type Logger } from '@postern/runtime';
import type { Visit } from '../http/visit.js';

/** Longer than a provider's own timeouts, so that its failure is the one reported. */
const PROVIDER_PATIENCE_MS = 45_000;
const MAX_LOGGED_NAME_LENGTH = 256;

export type Attempt = LoginResult | { outcome: 'throttled'; retryAfterSeconds: number };
export type FailedAttempt = Exclude<Attempt, { outcome: 'authenticated' }>;

/** The identity service, as logins see it. */
@Injectable()
export class Providers {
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

  /** Afterwards the view has the User that a first login made. */
  async ask<Request extends Traced, Reply>(
    visit: Visit,
    message: Message<Request, Reply>,
    request: NoInfer<Omit<Request, keyof Traced>>,
  ): Promise<Reply> {
    const traced = { ...request, requestId: visit.id, position: this.view.position } as Request;
    const reply = await this.services.ask(message, traced, PROVIDER_PATIENCE_MS);
    await this.store.barrier();
    return reply;
  }

  /** Whether this is still the user of that name. */
  async stillExists({ name, uid }: LoggedInUser, requestId: string): Promise<boolean> {
    if (name !== USERS.bootstrap) return this.view.get(User, name)?.metadata.uid === uid;
    return (await this.list(requestId)).some(({ userUid }) => userUid === uid);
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
}
