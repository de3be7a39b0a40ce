import { createHash, randomBytes } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { OAUTH_PATHS } from '@postern/contracts';
import { z } from 'zod';
import type { ApiClient } from '../client/api-client.js';
import { parseJson, Transport } from '../client/transport.js';
import { CommandError } from '../command-error.js';

const https = z.url({ protocol: /^https$/ });
const discovery = z.object({ issuer: https, authorization_endpoint: https, token_endpoint: https });
const granted = z.object({ access_token: z.string().min(1) });
const refused = z.object({ error: z.string(), error_description: z.string().optional() });

const random = () => randomBytes(32).toString('base64url');

export const loginFailed = (why: string) => new CommandError(`login failed: ${why}`);

export interface Authorization {
  /** Where the login starts. */
  url: string;
  state: string;
  /** Takes the query with which the server redirected, and gives the token. */
  finish(query: URLSearchParams): Promise<string>;
}

/** The authorization code flow with PKCE, at the OAuth server that an API names. */
export class OAuthServer {
  private constructor(
    readonly metadata: z.infer<typeof discovery>,
    readonly transport: Transport,
  ) {}

  static async of(api: ApiClient): Promise<OAuthServer> {
    const { server, tls } = api.connection;
    const { data } = discovery.safeParse(await api.send('GET', OAUTH_PATHS.metadata));
    if (!data) throw new CommandError(`${server} names no OAuth server with an https address`);
    // It may have a public certificate where the API has a private one.
    const ca = tls.ca && [tls.ca, ...rootCertificates].join('\n');
    return new OAuthServer(data, new Transport({ ca, rejectUnauthorized: tls.rejectUnauthorized }));
  }

  begin(clientId: string, redirectUri: string): Authorization {
    const [state, verifier] = [random(), random()];
    const client = { client_id: clientId, redirect_uri: redirectUri };
    const query = new URLSearchParams({
      ...client,
      response_type: 'code',
      state,
      code_challenge: createHash('sha256').update(verifier).digest('base64url'),
      code_challenge_method: 'S256',
    });
    return {
      url: `${this.metadata.authorization_endpoint}?${String(query)}`,
      state,
      finish: (answer) => this.redeem({ ...client, code: codeIn(answer), code_verifier: verifier }),
    };
  }

  private async redeem(parameters: Record<string, string>): Promise<string> {
    const { statusCode, text } = await this.transport.exchange(this.metadata.token_endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: String(new URLSearchParams({ grant_type: 'authorization_code', ...parameters })),
    });
    const answer = parseJson(text);
    const token = granted.safeParse(answer).data?.access_token;
    if (token) return token;
    const { data } = refused.safeParse(answer);
    throw loginFailed(
      data?.error_description ?? data?.error ?? `the token endpoint answered HTTP ${statusCode}`,
    );
  }
}

function codeIn(answer: URLSearchParams): string {
  const code = answer.get('code');
  if (code) return code;
  throw loginFailed(answer.get('error_description') ?? answer.get('error') ?? 'the server sent no code');
}
