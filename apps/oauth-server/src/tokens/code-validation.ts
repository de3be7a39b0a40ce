// The conditions under which an authorization code can be redeemed.
import { OAuthClient, OAuthClientAuthorization, parseServiceAccountUserName } from '@postern/api';
import { ServiceAccount, tokenExpiry, User, USERS, type OAuthAuthorizeToken } from '@postern/api';
import { CLIENT_UID, isGrantedTo, scopesInForce } from '@postern/contracts';
import type { UnitOfWork } from '@postern/event-store';
import { forbiddenScopes } from '@postern/rbac';
import { requireVerifier } from '../authorize/pkce.js';
import type { Client } from '../clients/client.js';
import { matchRedirectUri, normalizeRedirectUri } from '../clients/redirect-uri.js';
import { consentName } from '../consent/consent.js';
import { OAuthError } from '../oauth-error.js';
import { dependenciesOf, dependency, type Dependency, type Login } from '../revocation/dependencies.js';
import { IDENTITY, issuedAt, projectsIn } from './annotations.js';

export interface Redemption {
  client: Client;
  code: string;
  redirectUri?: string;
  verifier?: string;
}

const OTHER_CLIENT = 'the code belongs to another client';
export const USER_DELETED = 'the user of the code no longer exists';

export const loginOf = (code: OAuthAuthorizeToken): Login => ({
  user: { name: code.userName, uid: code.userUID },
  identity: code.metadata.annotations?.[IDENTITY],
  since: Number(issuedAt(code)),
});

export function dependenciesOfCode(code: OAuthAuthorizeToken): Dependency[] {
  const consent = dependency({
    kind: OAuthClientAuthorization,
    name: consentName(code.userName, code.clientName),
    survives: ({ scopes }) => code.scopes.every((scope) => scopes.includes(scope)),
    message: 'the consent has been revoked',
  });
  const client = code.metadata.annotations?.[CLIENT_UID] ? [] : [unchangedClient(code.clientName)];
  return [...dependenciesOf(loginOf(code)), consent, ...client];
}

/** For a code of release 0.1, which does not record its client's UID. */
function unchangedClient(id: string): Dependency {
  const account = parseServiceAccountUserName(id);
  const object = account ? { kind: ServiceAccount, ...account } : { kind: OAuthClient, name: id };
  return { ...object, survives: () => false, message: OTHER_CLIENT };
}

export function requireRedeemable(uow: UnitOfWork, code: OAuthAuthorizeToken, redemption: Redemption): void {
  const { client, verifier, redirectUri = client.redirectURIs[0] ?? '' } = redemption;
  const invalidGrant = (description: string) => new OAuthError('invalid_grant', description);
  if (code.clientName !== client.id || !isGrantedTo(code, client)) throw invalidGrant(OTHER_CLIENT);
  if (uow.now >= tokenExpiry(code)) throw invalidGrant('the code has expired');
  if (code.userName !== USERS.bootstrap && uow.get(User, code.userName)?.metadata.uid !== code.userUID)
    throw invalidGrant(USER_DELETED);
  const given = normalizeRedirectUri(redirectUri)?.href;
  if (!given || given !== normalizeRedirectUri(code.redirectURI)?.href)
    throw new OAuthError('invalid_request', 'redirect_uri differs from that of the authorization request');
  if (!matchRedirectUri(client.redirectURIs, given))
    throw invalidGrant('redirect_uri is no longer registered');
  requireVerifier(code, verifier);
  if (forbiddenScopes(client.scopeRestrictions, code.scopes).length > 0)
    throw invalidGrant('the client may no longer have the scopes of the code');
  if (scopesInForce(code, projectsIn(uow)).length < code.scopes.length)
    throw invalidGrant("a project of the code's scopes has been deleted");
}
