import { Inject, Injectable } from '@nestjs/common';
import { AccountTokenVerifier } from '@postern/account-tokens';
import { EventStore } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import type { TokenAuthenticator } from '../authentication/token-authenticator.js';

/** Authenticates service accounts, by a Secret's token or a requested one. */
@Injectable()
export class AccountTokens implements TokenAuthenticator {
  private readonly verifier: AccountTokenVerifier;

  constructor(store: EventStore, @Inject(SETTINGS) { publicUrl }: Settings) {
    this.verifier = new AccountTokenVerifier(store, publicUrl);
  }

  authenticate(token: string, audiences?: readonly string[]) {
    return this.verifier.verify(token, audiences?.length ? audiences : undefined);
  }
}
