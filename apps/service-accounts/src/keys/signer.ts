import { createPrivateKey, sign, X509Certificate, type KeyObject } from 'node:crypto';
import { SigningKey, unavailable, type KeyPurpose } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { currentKey } from './key-pairs.js';

interface OpenKey {
  header: string;
  privateKey: KeyObject;
}

const opened = new WeakMap<SigningKey, OpenKey>();

const encoded = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');

/** Signs a JWT with the current key of its purpose. Not with jose, which a decider would have to wait for. */
export function signToken(uow: UnitOfWork, purpose: KeyPurpose, claims: object): string {
  const key = currentKey(uow, purpose);
  const open = key && (opened.get(key) ?? openKey(uow, key));
  if (!open) throw unavailable('there is no signing key yet; try again');
  const content = `${open.header}.${encoded(claims)}`;
  // ES256 takes the two numbers side by side (RFC 7518, 3.4). The option has no effect on RS256.
  const signature = sign('sha256', Buffer.from(content), { key: open.privateKey, dsaEncoding: 'ieee-p1363' });
  return `${content}.${signature.toString('base64url')}`;
}

function openKey(uow: UnitOfWork, key: SigningKey): OpenKey | undefined {
  const revealed = uow.reveal(SigningKey, key.metadata.name);
  if (!revealed?.privateKey || !revealed.status) return undefined;
  const { algorithm, keyID, certificate } = revealed.status;
  // Registry versions derive a kid in different ways, but all of them read a certificate in the header.
  const identifier = certificate
    ? { x5c: [new X509Certificate(certificate).raw.toString('base64')] }
    : { kid: keyID };
  const open = {
    header: encoded({ alg: algorithm, ...identifier }),
    privateKey: createPrivateKey(revealed.privateKey),
  };
  opened.set(key, open);
  return open;
}
