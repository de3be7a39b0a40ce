import { createHash, generateKeyPair } from 'node:crypto';
import { promisify } from 'node:util';
import { SigningKey, type KeyPurpose } from '@postern/api';
import type { ObjectReader } from '@postern/event-store';
import type { Settings } from '@postern/settings';

const generate = promisify(generateKeyPair);

/** The fields of a new key that only the server sets. */
export async function newKeyPair(purpose: KeyPurpose, algorithm: Settings['tokenAlgorithm']) {
  const pair = await (algorithm === 'ES256'
    ? generate('ec', { namedCurve: 'P-256' })
    : generate('rsa', { modulusLength: 2048 }));
  const privateKey = pair.privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  const status = {
    algorithm,
    keyID: createHash('sha256')
      .update(pair.publicKey.export({ type: 'spki', format: 'der' }))
      .digest('base64url'),
    publicKey: pair.publicKey.export({ type: 'spki', format: 'pem' }).toString(),
    certificate: purpose === 'registry-tokens' ? await certify(privateKey) : undefined,
  };
  return { status, privateKey };
}

/** Not signed by Postern's CA: a registry that trusted it would take tokens from any client certificate's holder. */
async function certify(privateKey: string): Promise<string> {
  const { selfSignedCertificate } = await import('@postern/pki');
  return selfSignedCertificate(privateKey, { commonName: 'postern-registry-tokens' });
}

/** Oldest first: a key is never updated, so its version is that of its creation. */
export function keysFor(reader: ObjectReader, purpose: KeyPurpose): SigningKey[] {
  const version = ({ metadata }: SigningKey) => Number(metadata.resourceVersion);
  return reader
    .list(SigningKey)
    .filter(({ spec }) => spec.purpose === purpose)
    .sort((one, other) => version(one) - version(other));
}

/** The key that signs. For a registry it is the oldest, because a registry must be given a new key's certificate first. */
export const currentKey = (reader: ObjectReader, purpose: KeyPurpose) =>
  keysFor(reader, purpose).at(purpose === 'registry-tokens' ? 0 : -1);
