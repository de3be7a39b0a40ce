import { createPrivateKey, sign } from 'node:crypto';
import type { Authenticator } from 'nats';

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
/** What precedes a raw Ed25519 seed in PKCS #8 (RFC 8410, 7). */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');

/**
 * Signs in with the JWT and the seed of a `.creds` file, or gives nothing if it lacks one.
 * The client's own authenticator signs in JavaScript, which took a tenth of a start.
 */
export function authenticatorOf(credentials: string): Authenticator | undefined {
  const jwt = /\beyJ[\w-]+\.[\w-]+\.[\w-]+/.exec(credentials)?.[0];
  const seed = /^\s*(SU[A-Z2-7]{56})\s*$/m.exec(credentials)?.[1];
  if (!jwt || !seed) return undefined;
  const der = Buffer.concat([PKCS8_PREFIX, rawSeedOf(seed)]);
  const key = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' });
  return (nonce = '') => ({ jwt, sig: sign(null, Buffer.from(nonce), key).toString('base64') });
}

/** An nkey seed is base32 of two bytes of type, the 32 of the key, and a checksum. */
function rawSeedOf(seed: string): Buffer {
  const bits = seed.replace(/./g, (letter) => BASE32.indexOf(letter).toString(2).padStart(5, '0'));
  return Buffer.from((bits.match(/.{8}/g) ?? []).slice(2, 34).map((byte) => parseInt(byte, 2)));
}
