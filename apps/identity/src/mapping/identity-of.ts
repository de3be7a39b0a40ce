import { Identity, parseObject, printableName, userName } from '@postern/api';
import type { Person } from '../providers/provider.js';

const MAX_EXTRA_LENGTH = 1_024;

/** A provider's id as part of a name: as it is where that is legal, else `b64:` and its base64. */
export function encodeId(id: string): string {
  if (!id.includes(':') && !userName(id)) return id;
  const standard = Buffer.from(id).toString('base64').replace(/=+$/, '');
  return `b64:${standard.includes('/') ? Buffer.from(id).toString('base64url') : standard}`;
}

/** The Identity that a person's first login would store, as yet without its User. */
export function identityOf(providerName: string, { id, preferredUsername, name, email }: Person): Identity {
  // Encoding turns every lone surrogate into the same bytes, which would make two ids one.
  if (!id.isWellFormed()) throw new Error("the provider's id is not valid Unicode");
  const extra = Object.entries({ preferred_username: preferredUsername, name, email });
  return parseObject(Identity, {
    providerName,
    providerUserName: encodeId(id),
    extra: Object.fromEntries(
      extra.filter(([, value]) => value && value.length <= MAX_EXTRA_LENGTH && !printableName(value)),
    ),
  }).object;
}
