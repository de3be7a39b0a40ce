import type { ProviderSettings } from '@postern/api';
import { AccessDenied, type Profile } from '../provider.js';
import { unverifiedIn } from './unverified.js';

export type Claims = Readonly<Record<string, unknown>>;
type ClaimNames = NonNullable<ProviderSettings['openID']['claims']>;

/** `sources` are the ID token and UserInfo. A later one's claims override an earlier one's. */
export function profileOf(sources: readonly Claims[], names: ClaimNames): Profile {
  const claims: Claims = Object.fromEntries(sources.flatMap((source) => Object.entries(source)));
  // Anyone can enter someone else's address at the issuer, and bindings refer to users by name.
  const isUnverified = unverifiedIn(sources, names.email);
  const firstTrusted = (wanted?: readonly string[]) =>
    textsOf(claims, wanted).find((text) => !isUnverified(text));

  const idNames = names.id?.length ? names.id : ['sub'];
  if (textsOf(claims, idNames).length === 0)
    throw new Error(`none of the identity claims ${idNames.join(', ')} was sent`);
  const id = firstTrusted(idNames);
  if (!id) throw new AccessDenied('the identity claim is an email address that the issuer has not verified');
  return {
    id,
    preferredUsername: firstTrusted(names.preferredUsername),
    name: textsOf(claims, names.name)[0],
    email: firstTrusted(names.email),
    groups: names.groups?.length ? firstList(claims, names.groups) : undefined,
  };
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

function textsOf(claims: Claims, names: readonly string[] = []): string[] {
  return names
    .map((name) => claims[name])
    .map((value) => (Number.isSafeInteger(value) ? String(value) : value))
    .filter(isText);
}

/** Some issuers send a single group as a string. */
function firstList(claims: Claims, names: readonly string[]): string[] {
  const list = names.map((name) => claims[name]).find((value) => Array.isArray(value) || isText(value));
  return [list].flat().filter(isText);
}
