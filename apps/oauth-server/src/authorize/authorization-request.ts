import { LIMITS } from '@postern/api';
import { BUILT_IN_CLIENTS } from '@postern/contracts';
import { forbiddenScopes, scopeProblems } from '@postern/rbac';
import type { Client } from '../clients/client.js';
import { matchRedirectUri } from '../clients/redirect-uri.js';
import { OAuthError } from '../oauth-error.js';
import { readChallenge } from './pkce.js';

/** Where the response goes, whether it is a grant or an error. */
export interface ReturnAddress {
  redirectUri: string;
  state?: string;
}

export interface AuthorizationRequest extends ReturnAddress {
  client: Client;
  responseType: 'code' | 'token';
  scopes: string[];
  /** In its S256 form. */
  codeChallenge?: string;
}

/** Its errors are shown to the user, because no redirect URI is trusted yet. */
export function readReturnAddress(client: Client, query: URLSearchParams): ReturnAddress {
  const { id, redirectURIs, problems, authentication } = client;
  requireSingle(query, ['client_id', 'redirect_uri']);
  if (redirectURIs.length === 0) {
    const code = authentication.by === 'account-token' ? 'server_error' : 'unauthorized_client';
    throw new OAuthError(code, [`${id} has no usable redirect URI`, ...problems].join('; '));
  }
  const uri = query.get('redirect_uri') || (redirectURIs.length === 1 && redirectURIs[0]);
  if (!uri) throw new OAuthError('invalid_request', `redirect_uri is required, since ${id} has several`);
  const redirectUri = matchRedirectUri(redirectURIs, uri);
  if (!redirectUri) {
    const description = [`redirect_uri is not registered for ${id}`, ...problems].join('; ');
    throw new OAuthError('invalid_request', description);
  }
  return { redirectUri, state: query.get('state') || undefined };
}

/** Its errors are sent to the redirect URI. */
export function readAuthorizationRequest(
  client: Client,
  address: ReturnAddress,
  query: URLSearchParams,
): AuthorizationRequest {
  requireSingle(query, ['response_type', 'scope', 'state', 'code_challenge', 'code_challenge_method']);
  const responseType = query.get('response_type');
  if (responseType !== 'code' && responseType !== 'token')
    throw new OAuthError('unsupported_response_type', 'response_type must be code or token');
  const codeChallenge = readChallenge(query);
  if (responseType === 'code' && !codeChallenge && needsPkce(client))
    throw new OAuthError('invalid_request', 'a client without a secret must send a code_challenge');
  // An authenticating proxy reports a failed login this way.
  if (query.has('error')) throw new OAuthError('access_denied', 'the login was refused');
  return { ...address, client, responseType, codeChallenge, scopes: readScopes(client, query) };
}

export function requireSingle(parameters: URLSearchParams, names: readonly string[]): void {
  const repeated = names.find((name) => parameters.getAll(name).length > 1);
  if (repeated) throw new OAuthError('invalid_request', `${repeated} is given more than once`);
}

/** The challenging client's codes never pass through a browser, and older tools use it without PKCE. */
function needsPkce({ id, authentication }: Client): boolean {
  return authentication.by === 'nothing' && id !== BUILT_IN_CLIENTS.challenging;
}

function readScopes({ scopeRestrictions }: Client, query: URLSearchParams): string[] {
  const requested = new Set(query.get('scope')?.split(' ').filter(Boolean));
  if (requested.size > LIMITS.scopes)
    throw new OAuthError('invalid_scope', `at most ${LIMITS.scopes} scopes are allowed`);
  if ([...requested].some(({ length }) => length > LIMITS.scopeLength))
    throw new OAuthError('invalid_scope', `a scope may have at most ${LIMITS.scopeLength} characters`);
  const scopes = requested.size > 0 ? [...requested] : ['user:full'];
  const [problem] = scopeProblems(scopes);
  if (problem) throw new OAuthError('invalid_scope', problem);
  const denied = forbiddenScopes(scopeRestrictions, scopes);
  if (denied.length > 0) throw new OAuthError('access_denied', `scope denied: ${denied.join(' ')}`);
  return scopes;
}
