import type { ProviderSettings } from '@postern/api';
import { z } from 'zod';
import { authorizeParameters, codeOf, PROBE_CODE } from '../code-flow.js';
import { type Fetch, createFetch, readJson } from '../http-client.js';
import { AccessDenied } from '../provider.js';
import type { Attempt, Profile, RedirectProvider, Sources } from '../provider.js';
import { secretText } from '../secret-text.js';
import type { Steps } from '../steps.js';
import { GitHubApi } from './api.js';

type Settings = ProviderSettings['github'];

export async function github(
  settings: Settings,
  sources: Sources,
  timeoutMs: number,
): Promise<RedirectProvider> {
  const clientSecret = await secretText(sources, settings.clientSecret, 'clientSecret');
  return new GitHubProvider(settings, clientSecret, createFetch(await sources.ca(settings.ca), timeoutMs));
}

/** GitHub reports a failure with status 200. */
const tokenSchema = z.union([
  z.object({ error: z.string(), error_description: z.string().optional() }),
  z.object({ access_token: z.string().min(1) }),
]);

class GitHubProvider implements RedirectProvider {
  readonly flow = 'redirect';
  private readonly web: string;
  private readonly api: string;
  /** The user must belong to one of these organizations or teams. */
  private readonly required: readonly string[];

  constructor(
    private readonly settings: Settings,
    private readonly clientSecret: string,
    private readonly fetch: Fetch,
  ) {
    const { hostname, organizations = [], teams = [] } = settings;
    this.web = hostname ? new URL(`https://${hostname}`).origin : 'https://github.com';
    this.api = hostname ? `${this.web}/api/v3` : 'https://api.github.com';
    this.required = [...organizations, ...teams];
  }

  async probe(steps: Steps, redirectUri: string): Promise<void> {
    const response = await steps.run(
      'connect',
      () => this.requestToken({ code: PROBE_CODE, redirect_uri: redirectUri }),
      () => this.web,
    );
    await steps.run(
      'authenticate the client',
      async () => {
        const body = await readJson(response, tokenSchema);
        if ('error' in body && body.error !== 'bad_verification_code') {
          throw new Error('GitHub did not accept the application', { cause: body });
        }
      },
      () => `register ${redirectUri} as its callback URL`,
    );
  }

  begin(attempt: Attempt): Promise<URL> {
    const query = new URLSearchParams({
      ...authorizeParameters(attempt),
      client_id: this.settings.clientID,
      response_type: 'code',
      scope: this.required.length > 0 ? 'user:email read:org' : 'user:email',
    });
    return Promise.resolve(new URL(`/login/oauth/authorize?${query.toString()}`, this.web));
  }

  async finish(attempt: Attempt, callback: URLSearchParams, steps: Steps): Promise<Profile> {
    const code = await steps.run('read the callback', () => codeOf(callback, attempt));
    const accessToken = await steps.run('redeem the code', () => this.redeem(code, attempt));
    const api = new GitHubApi(this.fetch, this.api, accessToken);
    const { id, login, name, email } = await steps.run('read the profile', () => api.profile());
    if (this.required.length > 0)
      await steps.run('check the membership', () => this.checkMembership(api, login));
    return {
      id: String(id),
      preferredUsername: login,
      name: name || undefined,
      // A private address is listed elsewhere, and is not worth failing a login for.
      email: email || (await api.primaryEmail().catch(() => undefined)),
    };
  }

  private async redeem(code: string, { redirectUri, codeVerifier }: Attempt): Promise<string> {
    const response = await this.requestToken({
      code,
      redirect_uri: redirectUri,
      code_verifier: codeVerifier,
    });
    const body = await readJson(response, tokenSchema);
    if ('error' in body) throw new Error('GitHub refused the code', { cause: body });
    return body.access_token;
  }

  private requestToken(parameters: Record<string, string>): ReturnType<Fetch> {
    const client = { client_id: this.settings.clientID, client_secret: this.clientSecret };
    return this.fetch(`${this.web}/login/oauth/access_token`, {
      method: 'POST',
      headers: { accept: 'application/json' },
      body: new URLSearchParams({ ...client, ...parameters }),
    });
  }

  private async checkMembership(api: GitHubApi, login: string): Promise<void> {
    const memberships = await (this.settings.teams?.length ? api.teams() : api.organizations());
    const names = new Set(memberships.map((name) => name.toLowerCase()));
    if (!this.required.some((name) => names.has(name.toLowerCase()))) {
      throw new AccessDenied(`${login} is in none of ${this.required.join(', ')}`);
    }
  }
}
