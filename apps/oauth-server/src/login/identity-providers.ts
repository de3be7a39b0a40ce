import { Injectable } from '@nestjs/common';
import {
  DisabledUser,
  BOOTSTRAP_SECRET,
  bootstrapUid,
  OAUTH_CONFIG_NAME,
  OAuthConfig,
  Secret,
  User,
  USERS,
} from '@postern/api';
import { listProviders } from '@postern/contracts';
import type { LoggedInUser, LoginResult, Message, ProviderSummary, Traced } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { ConcurrencyLimiter } from '@postern/flow-control';
import { RpcClient } from '@postern/runtime';
import { LoginAudit } from '../audit/login-audit.js';
import type { HttpContext } from '../http/http-context.js';
import type { DetailedLogin } from '../revocation/dependencies.js';

/** Longer than a provider's own timeouts, so that its failure is the one reported. */
const PROVIDER_TIMEOUT_MS = 45_000;

export type FailedAttempt =
  Exclude<LoginResult, { outcome: 'authenticated' }> | { outcome: 'throttled'; retryAfterSeconds: number };
export type Attempt = { outcome: 'authenticated'; login: DetailedLogin } | FailedAttempt;

/** Calls the identity providers, which run in the identity service. */
@Injectable()
export class IdentityProviders {
  private readonly limiter = new ConcurrencyLimiter({
    name: 'calls to identity providers',
    perCaller: { running: 16, waiting: 64 },
    maxWaitMs: 20_000,
  });

  private listed: { config: OAuthConfig | undefined; providers: ProviderSummary[] } | undefined;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly rpc: RpcClient,
    private readonly audit: LoginAudit,
  ) {}

  async list(requestId: string, method?: ProviderSummary['method']): Promise<ProviderSummary[]> {
    const config = this.view.get(OAuthConfig, OAUTH_CONFIG_NAME);
    const uid = await this.bootstrapUid();
    // The view has one object for each version, so the list is asked for again after any change.
    let providers = this.listed && this.listed.config === config ? this.listed.providers : undefined;
    if (!providers || providers.find(({ userUid }) => userUid)?.userUid !== uid) {
      ({ providers } = await this.rpc.send(listProviders, { requestId, position: this.view.position }));
      this.listed = { config, providers };
    }
    return providers.filter((provider) => !method || provider.method === method);
  }

  /** Limits the concurrent logins of an address. Password logins have a smaller limit of their own. */
  withSlot<Result>(ctx: HttpContext, work: () => Promise<Result>): Promise<Result> {
    return this.limiter.run(ctx.address, work);
  }

  send<Request extends Traced, Reply>(
    ctx: HttpContext,
    message: Message<Request, Reply>,
    request: NoInfer<Omit<Request, keyof Traced>>,
  ): Promise<Reply> {
    const traced = { ...request, requestId: ctx.id, position: this.view.position } as Request;
    return this.rpc.send(message, traced, PROVIDER_TIMEOUT_MS);
  }

  /** When it returns, the view contains the User that a first login created. */
  async logIn<Request extends Traced>(
    ctx: HttpContext,
    message: Message<Request, LoginResult>,
    request: NoInfer<Omit<Request, keyof Traced>> & { provider: string },
  ): Promise<Attempt> {
    // Read the position first, so that a revocation during the call is not missed.
    const since = this.view.position;
    const result = await this.send(ctx, message, request);
    if (result.outcome !== 'authenticated') return result;
    if (this.view.position < (result.position ?? Infinity)) await this.store.barrier();
    const { user, identity = await this.identityAt(request.provider, user), profile = {} } = result;
    const authTime = Math.min(Math.max(result.authTime ?? Infinity, 0), Date.now());
    this.audit.succeeded(ctx, user.name, request.provider);
    return { outcome: 'authenticated', login: { user, identity, since, authTime, profile } };
  }

  /** Whether the user of this name still has this UID, and is not disabled. */
  async isActive({ name, uid }: LoggedInUser): Promise<boolean> {
    if (name === USERS.bootstrap) return (await this.bootstrapUid()) === uid;
    return this.store.read(
      (reader) => reader.header(User, name)?.metadata.uid === uid && !reader.get(DisabledUser, name),
    );
  }

  async bootstrapUid(): Promise<string | undefined> {
    return bootstrapUid(await this.store.get(Secret, BOOTSTRAP_SECRET.name, BOOTSTRAP_SECRET.namespace));
  }

  auditFailure(ctx: HttpContext, attempt: FailedAttempt, providers: string[], username?: string): void {
    const reason = attempt.outcome === 'failed' ? attempt.reason : attempt.outcome;
    this.audit.failed(ctx, reason, providers, username);
  }

  /** For an identity service of release 0.1, which does not say which identity logged in. */
  private async identityAt(provider: string, { name }: LoggedInUser): Promise<string | undefined> {
    return (await this.store.get(User, name))?.identities.find((identity) =>
      identity.startsWith(`${provider}:`),
    );
  }
}
