import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject, subtle } from 'node:crypto';

const CURVES = new Map([
  ['prime256v1', 'P-256'],
  ['secp384r1', 'P-384'],
]);

/** A P-256 pair, as PEM. */
export function generateKeyPair(): { publicKey: string; privateKey: string } {
  return generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
}

/** Returns why this text is not an acceptable public key, or undefined if it is one. */
export function publicKeyProblem(pem: string): string | undefined {
  // createPublicKey also accepts a private key, which must never be stored.
  if (!/^\s*-----BEGIN PUBLIC KEY-----[\w\s+/=]+-----END PUBLIC KEY-----\s*$/.test(pem))
    return 'must be one PEM block of type PUBLIC KEY';
  try {
    algorithmOf(createPublicKey(pem));
    return undefined;
  } catch {
    return 'must be a P-256 or P-384 key, or an RSA key of 2048 bits or more';
  }
}

/** The public half of any PEM key, as a DER SubjectPublicKeyInfo. */
export function publicKeyInfo(pem: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(createPublicKey(pem).export({ type: 'spki', format: 'der' }));
}

export function signingKey(pem: string) {
  const key = createPrivateKey(pem);
  const der = key.export({ type: 'pkcs8', format: 'der' });
  return subtle.importKey('pkcs8', der, algorithmOf(key), false, ['sign']);
}

function algorithmOf({ asymmetricKeyType: type, asymmetricKeyDetails: details }: KeyObject) {
  const namedCurve = CURVES.get(details?.namedCurve ?? '');
  if (namedCurve) return { name: 'ECDSA', namedCurve };
  if (type === 'rsa' && (details?.modulusLength ?? 0) >= 2048)
    return { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' };
  throw new Error('the key is neither P-256, P-384 nor RSA of 2048 bits or more');
}
