import { Injectable } from '@nestjs/common';
import { User, USERS } from '@postern/api';
import { AuditRecorder } from '@postern/audit';
import { EventStore } from '@postern/event-store';
import { Logger } from '@postern/runtime';
import type { HttpContext } from '../http/http-context.js';

const MAX_LOGGED_NAME_LENGTH = 256;
const MAX_LOOKUPS = 200;

const sourceOf = (ctx: HttpContext) => ({ requestId: ctx.id, address: ctx.request.ip });

/** Logs and records what the OAuth server does without appending an event. */
@Injectable()
export class LoginAudit {
  private lookups = 0;

  constructor(
    private readonly recorder: AuditRecorder,
    private readonly store: EventStore,
    private readonly logger: Logger,
  ) {}

  succeeded(ctx: HttpContext, user: string, provider: string): void {
    this.recorder.record({ type: 'login', user, action: `log in with ${provider}`, ...sourceOf(ctx) });
  }

  failed(ctx: HttpContext, reason: string, providers: string[], typedName?: string): void {
    const source = sourceOf(ctx);
    const username = typedName?.slice(0, MAX_LOGGED_NAME_LENGTH);
    this.logger.info({ audit: 'login-failed', ...source, username, providers, reason }, 'a login failed');
    const action = `log in with ${providers.join(', ') || 'no provider'}`;
    // The response does not wait, or its delay would tell whether the user exists.
    void this.knownName(typedName).then((user) =>
      this.recorder.record({ type: 'login-failed', user, action, reason, ...source }),
    );
  }

  /** An application may not show a refusal's reason to anyone. */
  refused(ctx: HttpContext, reason: string, who: { client?: string; user?: string }): void {
    const source = sourceOf(ctx);
    this.logger.info({ audit: 'oauth-refused', ...source, ...who }, reason);
    const action = `OAuth request of ${who.client ?? 'an unknown client'}`;
    this.recorder.record({ type: 'refusal', user: who.user, action, reason, ...source });
  }

  refreshTokenReused(requestId: string, client: string, user: string): void {
    const reason = 'a refresh token was used twice, so its session is revoked';
    this.logger.warn({ audit: 'refresh-token-reused', requestId, client, user }, reason);
    this.recorder.record({
      type: 'refusal',
      user,
      action: `refresh a token for ${client}`,
      reason,
      requestId,
    });
  }

  /** What is not a user's name may be a password in the wrong field, so it is never stored. */
  private async knownName(name: string | undefined): Promise<string | undefined> {
    if (name === 'kubeadmin') return USERS.bootstrap;
    if (!name || name.length > MAX_LOGGED_NAME_LENGTH || this.lookups >= MAX_LOOKUPS) return undefined;
    this.lookups++;
    try {
      return (await this.store.get(User, name))?.metadata.name;
    } catch {
      return undefined;
    } finally {
      this.lookups--;
    }
  }
}
