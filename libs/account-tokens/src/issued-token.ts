/** Checks that Postern issued a token. This is the slow half of verification, and its result never changes. */
import { createPublicKey } from 'node:crypto';
import { Secret, SigningKey } from '@postern/api';
import type { EventStore, HeaderReader, ObjectReader } from '@postern/event-store';
import { compactVerify, decodeJwt, decodeProtectedHeader } from 'jose';
import { readClaims, type Reference, type RequestedToken, type SecretToken } from './claims.js';

/** The claims of a token that Postern is known to have issued. */
export type IssuedToken = SecretToken | (RequestedToken & { key: Reference });

export type Store = Pick<EventStore, 'read'>;

const keyWithId = (reader: ObjectReader, keyId: string | undefined) =>
  reader
    .list(SigningKey)
    .find(({ spec, status }) => spec.purpose === 'account-tokens' && status?.keyID === keyId);

/** Only the server writes a Secret's token, so a matching digest replaces the signature check, and outlives the key. */
export const isInSecret = (reader: HeaderReader, { secretName, namespace }: SecretToken, digest: string) =>
  reader.header(Secret, secretName, namespace)?.sealed?.tokenDigest === digest;

export async function verifyIssued(
  store: Store,
  token: string,
  digest: string,
): Promise<IssuedToken | undefined> {
  const { claims, keyId } = decode(token) ?? {};
  if (!claims) return undefined;
  if (claims.type === 'secret')
    return (await store.read((reader) => isInSecret(reader, claims, digest))) ? claims : undefined;

  const key = await store.read((reader) => keyWithId(reader, keyId));
  if (!key?.status) return undefined;
  const { name, uid = '' } = key.metadata;
  return compactVerify(token, createPublicKey(key.status.publicKey), {
    algorithms: [key.status.algorithm],
  }).then(
    () => ({ ...claims, key: { name, uid } }),
    () => undefined,
  );
}

function decode(token: string) {
  try {
    return { claims: readClaims(decodeJwt(token)), keyId: decodeProtectedHeader(token).kid };
  } catch {
    return undefined;
  }
}
