import { Controller, Inject } from '@nestjs/common';
import { AccountTokenVerifier } from '@postern/account-tokens';
import { identifyAccountToken, type RequestOf } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Answers } from '@postern/runtime';
import { SETTINGS, type Settings } from '@postern/settings';

/** Tells the OAuth server whose a client secret is, which spares it a copy of all Secrets. */
@Controller()
export class IdentifyingController {
  private readonly verifier: AccountTokenVerifier;

  constructor(
    private readonly store: EventStore,
    @Inject(SETTINGS) { publicUrl }: Settings,
  ) {
    this.verifier = new AccountTokenVerifier(store, publicUrl);
  }

  @Answers(identifyAccountToken)
  async identify({ position, token }: RequestOf<typeof identifyAccountToken>) {
    await this.store.reach(position);
    const account = await this.verifier.verify(token, 'any');
    return { userName: account?.user.name };
  }
}
