import { randomUUID } from 'node:crypto';
import { Controller } from '@nestjs/common';
import { signRegistryToken, systemOrigin, type RequestOf } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { MessageHandler } from '@postern/runtime';
import { signToken } from '../keys/signer.js';

/** The registry's `auth.token.issuer`. */
const ISSUER = 'postern';
/** A registry never calls back, so this is as short as its protocol allows. */
const LIFETIME_SECONDS = 60;

@Controller()
export class RegistryTokensController {
  constructor(private readonly store: EventStore) {}

  @MessageHandler(signRegistryToken)
  async sign({ position, subject, service, access }: RequestOf<typeof signRegistryToken>) {
    await this.store.catchUpTo(position);
    const issuedAt = Date.now();
    const now = Math.floor(issuedAt / 1000);
    const claims = {
      iss: ISSUER,
      sub: subject,
      // Distribution 2 cannot read a list here.
      aud: service,
      iat: now,
      nbf: now,
      exp: now + LIFETIME_SECONDS,
      jti: randomUUID(),
      access,
    };
    const { result: token } = await this.store.decide(systemOrigin('registry-tokens'), (uow) =>
      signToken(uow, 'registry-tokens', claims),
    );
    return { token, issuedAt, lifetimeSeconds: LIFETIME_SECONDS };
  }
}
