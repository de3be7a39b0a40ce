import { rootCertificates } from 'node:tls';
import { randomToken, tokenDigest } from '@postern/api';
import { OAUTH_PATHS } from '@postern/contracts';
import { z } from 'zod';
import type { ApiClient } from '../client/api-client.js';
import { parseJson, Transport } from '../client/transport.js';
import { CommandError } from '../command-error.js';

const https = z.url({ protocol: /^https$/ });
const discovery = z.object({ issuer: https, authorization_endpoint: https, token_endpoint: https });
const tokenResponse = z.object({ access_token: z.string().min(1) });
const errorResponse = z.object({ error: z.string(), error_description: z.string().optional() });

export const loginFailed = (why: string) => new CommandError(`login failed: ${why}`);

export interface Authorization {
  /** Where the login starts. */
  url: string;
  state: string;
  /** Exchanges the code in the redirect's query for a token. */
  finish(query: URLSearchParams): Promise<string>;
}

/** The authorization code flow with PKCE, against the OAuth server in an API's discovery document. */
export class OAuthServer {
  private constructor(
    readonly metadata: z.infer<typeof discovery>,
    readonly transport: Transport,
  ) {}

  static async of(api: ApiClient): Promise<OAuthServer> {
    const { server, tls } = api.connection;
    const { data } = discovery.safeParse(await api.send('GET', OAUTH_PATHS.metadata));
    if (!data) throw new CommandError(`${server} names no OAuth server with an https address`);
    // The OAuth server may have a publicly trusted certificate even if the API has a private CA.
    const ca = tls.ca && [tls.ca, ...rootCertificates].join('\n');
    return new OAuthServer(data, new Transport({ ca, rejectUnauthorized: tls.rejectUnauthorized }));
  }

  begin(clientId: string, redirectUri: string): Authorization {
    const [state, verifier] = [randomToken(), randomToken()];
    const client = { client_id: clientId, redirect_uri: redirectUri };
    const query = new URLSearchParams({
      ...client,
      response_type: 'code',
      state,
      code_challenge: tokenDigest(verifier),
      code_challenge_method: 'S256',
    });
    return {
      url: `${this.metadata.authorization_endpoint}?${String(query)}`,
      state,
      finish: (redirect) => this.redeem({ ...client, code: codeIn(redirect), code_verifier: verifier }),
    };
  }

  private async redeem(parameters: Record<string, string>): Promise<string> {
    const { statusCode, text } = await this.transport.request(this.metadata.token_endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: String(new URLSearchParams({ grant_type: 'authorization_code', ...parameters })),
    });
    const body = parseJson(text);
    const token = tokenResponse.safeParse(body).data?.access_token;
    if (token) return token;
    const { data } = errorResponse.safeParse(body);
    throw loginFailed(
      data?.error_description ?? data?.error ?? `the token endpoint answered HTTP ${statusCode}`,
    );
  }
}

function codeIn(redirect: URLSearchParams): string {
  const code = redirect.get('code');
  if (code) return code;
  throw loginFailed(redirect.get('error_description') ?? redirect.get('error') ?? 'the server sent no code');
}
