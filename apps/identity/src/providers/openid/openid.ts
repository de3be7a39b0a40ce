import type { ProviderSettings } from '@postern/api';
import * as client from 'openid-client';
import { authorizeParameters, codeOf } from '../code-flow.js';
import { type Fetch, createFetch } from '../http-client.js';
import type { Attempt, Profile, RedirectProvider, Sources } from '../provider.js';
import { secretText } from '../secret-text.js';
import type { Steps } from '../steps.js';
import { type Claims, profileOf } from './claims.js';
import { checkClient, countSigningKeys, discover } from './issuer.js';

type Settings = ProviderSettings['openID'];

/** Throws AccessDenied for a valid ID token whose account is not allowed. */
type AccountCheck = (idToken: Claims) => void;

export async function openID(
  settings: Settings,
  sources: Sources,
  timeoutMs: number,
  checkAccount?: AccountCheck,
): Promise<RedirectProvider> {
  const clientSecret = await secretText(sources, settings.clientSecret, 'clientSecret');
  const fetch = createFetch(await sources.ca(settings.ca), timeoutMs);
  return new OpenIDProvider(settings, clientSecret, fetch, checkAccount);
}

const METADATA_LIFETIME_MS = 5 * 60_000;

class OpenIDProvider implements RedirectProvider {
  readonly flow = 'redirect';
  private discovered?: { configuration: client.Configuration; until: number };

  constructor(
    private readonly settings: Settings,
    private readonly clientSecret: string,
    private readonly fetch: Fetch,
    private readonly checkAccount?: AccountCheck,
  ) {}

  async probe(steps: Steps, redirectUri: string): Promise<void> {
    const configuration = await this.discover(steps);
    await steps.run(
      'fetch the signing keys',
      () => countSigningKeys(configuration, this.fetch),
      (count) => (count === 1 ? '1 key' : `${count} keys`),
    );
    await steps.run(
      'authenticate the client',
      () => checkClient(configuration, redirectUri),
      () => `register ${redirectUri} as its redirect URI`,
    );
  }

  async begin(attempt: Attempt, steps: Steps): Promise<URL> {
    const { extraScopes = [], extraAuthorizeParameters } = this.settings;
    return client.buildAuthorizationUrl(await this.configuration(steps), {
      ...extraAuthorizeParameters,
      ...authorizeParameters(attempt),
      scope: [...new Set(['openid', ...extraScopes])].join(' '),
      nonce: attempt.nonce,
    });
  }

  async finish(attempt: Attempt, callback: URLSearchParams, steps: Steps): Promise<Profile> {
    await steps.run('read the callback', () => codeOf(callback, attempt));
    const configuration = await this.configuration(steps);
    const { idToken, accessToken } = await steps.run('redeem the code', () =>
      redeem(configuration, attempt, callback),
    );
    await steps.run('admit the account', () => this.checkAccount?.(idToken));
    const userInfo = configuration.serverMetadata().userinfo_endpoint
      ? await steps.run('fetch UserInfo', () => client.fetchUserInfo(configuration, accessToken, idToken.sub))
      : {};
    return steps.run('read the claims', () => profileOf([idToken, userInfo], this.settings.claims ?? {}));
  }

  private async configuration(steps: Steps): Promise<client.Configuration> {
    const { discovered } = this;
    return discovered && discovered.until > Date.now() ? discovered.configuration : this.discover(steps);
  }

  private async discover(steps: Steps): Promise<client.Configuration> {
    const configuration = await steps.run(
      'discover the issuer',
      () => discover(this.settings, this.clientSecret, this.fetch),
      () => this.settings.issuer,
    );
    this.discovered = { configuration, until: Date.now() + METADATA_LIFETIME_MS };
    return configuration;
  }
}

/** Also verifies the ID token's signature, issuer, audience, times and nonce. */
async function redeem(configuration: client.Configuration, attempt: Attempt, callback: URLSearchParams) {
  const url = new URL(`?${callback.toString()}`, attempt.redirectUri);
  const tokens = await client.authorizationCodeGrant(configuration, url, {
    expectedState: attempt.state,
    expectedNonce: attempt.nonce,
    pkceCodeVerifier: attempt.codeVerifier,
  });
  const idToken = tokens.claims();
  if (!idToken) throw new Error('the token response has no ID token');
  return { idToken, accessToken: tokens.access_token };
}
