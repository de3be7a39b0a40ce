import type { ProviderSettings } from '@postern/api';
import type { Person } from '../provider.js';

export type Claims = Readonly<Record<string, unknown>>;
export type ClaimNames = NonNullable<ProviderSettings['openID']['claims']>;

export function personOf(claims: Claims, names: ClaimNames): Person {
  const idNames = names.id?.length ? names.id : ['sub'];
  const id = firstText(claims, idNames);
  if (!id) throw new Error(`none of the identity claims ${idNames.join(', ')} was sent`);
  return {
    id,
    preferredUsername: firstText(claims, names.preferredUsername),
    name: firstText(claims, names.name),
    email: firstText(claims, names.email),
    groups: names.groups?.length ? firstList(claims, names.groups) : undefined,
  };
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

function firstText(claims: Claims, names: readonly string[] = []): string | undefined {
  return names
    .map((name) => claims[name])
    .map((value) => (Number.isSafeInteger(value) ? String(value) : value))
    .find(isText);
}

/** Some issuers send a single group as a string. */
function firstList(claims: Claims, names: readonly string[]): string[] {
  const list = names.map((name) => claims[name]).find((value) => Array.isArray(value) || isText(value));
  return [list].flat().filter(isText);
}
