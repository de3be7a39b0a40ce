import { Controller } from '@nestjs/common';
import { AccountTokenVerifier } from '@postern/account-tokens';
import { identifyAccountToken, type RequestOf } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { MessageHandler } from '@postern/runtime';
import { Settings } from '@postern/settings';

/** Tells the OAuth server which account a token belongs to, so that it needs no copy of the Secrets. */
@Controller()
export class TokenIdentityController {
  private readonly verifier: AccountTokenVerifier;

  constructor(
    private readonly store: EventStore,
    { publicUrl }: Settings,
  ) {
    this.verifier = new AccountTokenVerifier(store, publicUrl);
  }

  @MessageHandler(identifyAccountToken)
  async identify({ position, token }: RequestOf<typeof identifyAccountToken>) {
    await this.store.catchUpTo(position);
    const account = await this.verifier.verify(token, 'any');
    return { userName: account?.user.name };
  }
}
