import type { ProviderSettings } from '@postern/api';
import type { Entry } from 'ldapts';
import type { Profile } from '../provider.js';

export type Attributes = ProviderSettings['ldap']['attributes'];

/**
 * Makes ldapts return every value as bytes, because decoding drops a leading byte-order mark from an id.
 * A real list would not do: ldapts looks each name up in the server's spelling, which is not known in advance.
 */
export const EVERY_ATTRIBUTE: string[] = Object.assign([], { includes: () => true });

/** The attributes to request. `1.1` stands for no attributes, where an empty list would mean all. */
export function requestedAttributes({
  id,
  preferredUsername = [],
  name = [],
  email = [],
}: Attributes): string[] {
  const names = [...id, ...preferredUsername, ...name, ...email].filter(
    (each) => each.toLowerCase() !== 'dn',
  );
  return names.length > 0 ? [...new Set(names)] : ['1.1'];
}

export function profileOf(entry: Entry, attributes: Attributes): Profile {
  const id = firstValue(entry, attributes.id);
  if (!id) throw new Error(`${entry.dn} has none of the id attributes ${attributes.id.join(', ')}`);
  return {
    // An id may be binary (objectGUID). Read as text, two people's ids could become one.
    id: id.toString('base64url'),
    preferredUsername: firstValue(entry, attributes.preferredUsername)?.toString(),
    name: firstValue(entry, attributes.name)?.toString(),
    email: firstValue(entry, attributes.email)?.toString(),
  };
}

/** Attribute names ignore case, and a server spells them its own way. */
function firstValue(entry: Entry, names: readonly string[] = []): Buffer | undefined {
  const values = new Map(Object.entries(entry).map(([name, value]) => [name.toLowerCase(), value]));
  return names
    .flatMap((name) => [values.get(name.toLowerCase()) ?? []].flat().slice(0, 1))
    .map((value) => Buffer.from(value))
    .find((value) => value.length > 0);
}
