import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { SigningKey, unavailable, type KeyPurpose } from '@postern/api';
import { EventStore, View } from '@postern/event-store';
import { SignJWT, type JWTHeaderParameters, type JWTPayload } from 'jose';
import { currentKey } from './key-pairs.js';

interface OpenKey {
  header: JWTHeaderParameters;
  privateKey: KeyObject;
}

/** Signs tokens with the current key of their purpose. */
@Injectable()
export class Signer {
  private readonly opened = new WeakMap<SigningKey, OpenKey>();

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
  ) {}

  async sign(purpose: KeyPurpose, claims: JWTPayload): Promise<string> {
    const key = currentKey(this.view, purpose);
    const open = key && (this.opened.get(key) ?? (await this.open(key)));
    if (!open) throw unavailable('there is no signing key yet; try again');
    return new SignJWT(claims).setProtectedHeader(open.header).sign(open.privateKey);
  }

  private async open(key: SigningKey): Promise<OpenKey | undefined> {
    const [revealed] = await this.store.reveal(SigningKey, [key.metadata]);
    if (!revealed?.privateKey || !revealed.status) return undefined;
    const { algorithm, keyID, certificate } = revealed.status;
    // Registry versions derive a kid in different ways, but all of them read a certificate in the header.
    const identifier = certificate
      ? { x5c: [new X509Certificate(certificate).raw.toString('base64')] }
      : { kid: keyID };
    const open = {
      header: { alg: algorithm, ...identifier },
      privateKey: createPrivateKey(revealed.privateKey),
    };
    this.opened.set(key, open);
    return open;
  }
}
