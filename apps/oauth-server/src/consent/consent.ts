import { apiVersionOf, OAuthClientAuthorization } from '@postern/api';
import type { Change, ObjectReader } from '@postern/event-store';
import type { Client } from '../clients/client.js';
import type { Grant } from '../tokens/issuing.js';

/** Keeps a later client of the same name, such as an account in a project made anew, from inheriting consent. */
const CLIENT_UID = 'postern.io/client-uid';

const nameOf = ({ user, client }: Grant) => `${user.name}:${client.id}`;

/** What this very user has allowed this very client. */
export function consentedScopes(reader: ObjectReader, grant: Grant): string[] {
  const consent = reader.get(OAuthClientAuthorization, nameOf(grant));
  const applies =
    consent?.userUID === grant.user.uid && consent.metadata.annotations?.[CLIENT_UID] === grant.client.uid;
  return applies ? consent.scopes : [];
}

export function hasConsent(reader: ObjectReader, grant: Grant): boolean {
  const consented = consentedScopes(reader, grant);
  return grant.scopes.every((scope) => consented.includes(scope));
}

export function recordConsent(change: Change, grant: Grant): void {
  const { user, client, scopes } = grant;
  const name = nameOf(grant);
  const consent = {
    apiVersion: apiVersionOf(OAuthClientAuthorization),
    kind: OAuthClientAuthorization.kind,
    metadata: change.get(OAuthClientAuthorization, name)?.metadata ?? { name },
    clientName: client.id,
    userName: user.name,
    userUID: user.uid,
    scopes: [...new Set([...consentedScopes(change, grant), ...scopes])],
  };
  change.put(OAuthClientAuthorization, boundTo(client, consent));
}

export function boundTo(client: Client, consent: OAuthClientAuthorization): OAuthClientAuthorization {
  const annotations = { ...consent.metadata.annotations, [CLIENT_UID]: client.uid };
  return { ...consent, metadata: { ...consent.metadata, annotations } };
}
