import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { AuthorizationCodes, isTestClient, TEST_CLIENT } from './authorization-codes.js';
import { type StandInReply, type StandInRequest, startHttps } from './loopback.js';
import type { KeyPair } from './test-authority.js';

type Claims = Record<string, unknown>;

export interface IssuerScript {
  /** Replaces parts of the discovery document. */
  metadata?: Claims;
  /** Added to the ID token's own claims, or replacing them. */
  idToken: Claims;
  /** Only the subject unless set. */
  userInfo?: Claims;
  signUserInfo?: boolean;
  /** What is signed with a key that the issuer does not publish. */
  forge?: 'idToken' | 'userInfo';
}

/** Google's discovery document, as its documentation of OpenID Connect shows it. */
export const GOOGLE_METADATA = {
  issuer: 'https://accounts.google.com',
  authorization_endpoint: 'https://accounts.google.com/o/oauth2/v2/auth',
  token_endpoint: 'https://oauth2.googleapis.com/token',
  userinfo_endpoint: 'https://openidconnect.googleapis.com/v1/userinfo',
  jwks_uri: 'https://www.googleapis.com/oauth2/v3/certs',
};
export const GOOGLE_HOSTS = [...new Set(Object.values(GOOGLE_METADATA).map((url) => new URL(url).host))];

/** An OpenID issuer that follows a script. Tests use it for invalid responses, and as a fake Google. */
export async function startScriptedIssuer(keyPair: KeyPair, script: IssuerScript) {
  const [published, other] = await Promise.all([generateKeyPair('RS256'), generateKeyPair('RS256')]);
  const codes = new AuthorizationCodes();

  const metadata = () => ({
    issuer: `${origin}/`,
    authorization_endpoint: `${origin}/auth`,
    token_endpoint: `${origin}/token`,
    userinfo_endpoint: `${origin}/userinfo`,
    jwks_uri: `${origin}/certs`,
    token_endpoint_auth_methods_supported: ['client_secret_post', 'client_secret_basic'],
    ...script.metadata,
  });

  function sign(what: IssuerScript['forge'], claims: Claims): Promise<string> {
    const now = Math.floor(Date.now() / 1000);
    return new SignJWT({
      iss: metadata().issuer,
      aud: TEST_CLIENT.clientID,
      iat: now,
      exp: now + 3600,
      ...claims,
    })
      .setProtectedHeader({ alg: 'RS256', kid: 'key' })
      .sign((script.forge === what ? other : published).privateKey);
  }

  async function redeem(form: URLSearchParams): Promise<StandInReply> {
    if (!isTestClient(form)) return { status: 401, body: { error: 'invalid_client' } };
    const request = codes.redeem(form);
    if (!request) return { status: 400, body: { error: 'invalid_grant' } };
    const idToken = await sign('idToken', { nonce: request.get('nonce'), ...script.idToken });
    return { body: { access_token: 'access', token_type: 'Bearer', expires_in: 3599, id_token: idToken } };
  }

  async function userInfo(): Promise<StandInReply> {
    const { idToken, userInfo: claims = { sub: idToken.sub }, signUserInfo } = script;
    if (!signUserInfo) return { body: claims };
    return { headers: { 'content-type': 'application/jwt' }, body: await sign('userInfo', claims) };
  }

  async function answer({ url, form, headers }: StandInRequest): Promise<StandInReply> {
    const endpoint = url.pathname.split('/').at(-1);
    if (url.pathname === '/.well-known/openid-configuration') return { body: metadata() };
    if (endpoint === 'auth') return codes.authorize(url.searchParams);
    if (endpoint === 'token') return redeem(form);
    if (endpoint === 'userinfo')
      return headers.authorization === 'Bearer access' ? userInfo() : { status: 401 };
    if (endpoint === 'certs')
      return { body: { keys: [{ ...(await exportJWK(published.publicKey)), kid: 'key' }] } };
    return { status: 404 };
  }

  const listening = await startHttps(keyPair, answer);
  const origin: string = `https://localhost:${listening.port}`;
  return { ...listening, origin, follow: (next: IssuerScript) => void (script = next) };
}
