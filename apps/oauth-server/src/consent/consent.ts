import { apiVersionOf, MAX_CONSENTED_SCOPES, OAuthClientAuthorization, tokenDigest } from '@postern/api';
import { CLIENT_UID, recordedProjects, scopesInForce } from '@postern/contracts';
import type { Change, ObjectReader } from '@postern/event-store';
import { projectsIn, uidAnnotations, withOwnAnnotations } from '../tokens/annotations.js';
import type { Grant } from '../tokens/issuing.js';

export const consentName = (userName: string, clientName: string) => `${userName}:${clientName}`;

function consentIn(reader: ObjectReader, { user, client }: Grant): OAuthClientAuthorization | undefined {
  const consent = reader.get(OAuthClientAuthorization, consentName(user.name, client.id));
  const applies = consent?.userUID === user.uid && consent.metadata.annotations?.[CLIENT_UID] === client.uid;
  return applies ? consent : undefined;
}

/** What this very user has allowed this very client. */
export function consentedScopes(reader: ObjectReader, grant: Grant): Set<string> {
  const consent = consentIn(reader, grant);
  return new Set(consent && scopesInForce(consent, projectsIn(reader)));
}

export function needsConsent(reader: ObjectReader, grant: Grant): boolean {
  if (grant.client.grantMethod === 'auto') return false;
  const consented = consentedScopes(reader, grant);
  return !grant.scopes.every((scope) => consented.has(scope));
}

/** Stands for the user, client and projects that a consent page shows, by their UIDs. */
export function consentSubject(reader: ObjectReader, { user, client, scopes }: Grant): string {
  return tokenDigest(JSON.stringify([user.uid, uidAnnotations(reader, client, scopes)]));
}

export function recordConsent(change: Change, grant: Grant): void {
  const { user, client } = grant;
  const name = consentName(user.name, client.id);
  const all = [...new Set([...consentedScopes(change, grant), ...grant.scopes])];
  const excess = Math.max(0, all.length - MAX_CONSENTED_SCOPES);
  const forgotten = new Set(all.filter((scope) => !grant.scopes.includes(scope)).slice(0, excess));
  const scopes = all.filter((scope) => !forgotten.has(scope));

  const earlier = consentIn(change, grant);
  const recorded = (earlier && recordedProjects(earlier)) ?? [];
  // A deleted project keeps its UID here, so that its scopes do not pass to the next of its name.
  const deleted = new Map([...recorded].filter(([project]) => !projectsIn(change)(project)));
  const consent = {
    apiVersion: apiVersionOf(OAuthClientAuthorization),
    kind: OAuthClientAuthorization.kind,
    metadata: change.get(OAuthClientAuthorization, name)?.metadata ?? { name },
    clientName: client.id,
    userName: user.name,
    userUID: user.uid,
    scopes,
  };
  const annotations = uidAnnotations(change, client, scopes, deleted);
  change.put(OAuthClientAuthorization, withOwnAnnotations(consent, annotations));
}
