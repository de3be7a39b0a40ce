/** The costly half of verifying a token, whose result never changes. */
import { createPublicKey } from 'node:crypto';
import { Secret, SigningKey } from '@postern/api';
import { indexOn, type ObjectReader } from '@postern/event-store';
import { compactVerify, decodeJwt, decodeProtectedHeader } from 'jose';
import { readClaims, type Reference, type RequestedToken, type SecretToken } from './claims.js';

/** The claims of a token that Postern is known to have issued. */
export type Proven = SecretToken | (RequestedToken & { key: Reference });

const ACCOUNT_KEYS_BY_ID = indexOn(SigningKey, ({ spec, status }) =>
  status && spec.purpose === 'account-tokens' ? [status.keyID] : [],
);

/** Only the server writes a Secret's token, so its digest proves more than a signature, and outlives the key. */
export const isHeld = (reader: ObjectReader, { secretName, namespace }: SecretToken, digest: string) =>
  reader.get(Secret, secretName, namespace)?.sealed?.tokenDigest === digest;

export async function prove(
  reader: ObjectReader,
  token: string,
  digest: string,
): Promise<Proven | undefined> {
  const { claims, keyId } = decode(token) ?? {};
  if (!claims) return undefined;
  if (claims.type === 'secret') return isHeld(reader, claims, digest) ? claims : undefined;

  const [key] = keyId === undefined ? [] : reader.find(ACCOUNT_KEYS_BY_ID, keyId);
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
