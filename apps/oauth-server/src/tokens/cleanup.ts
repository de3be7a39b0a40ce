import { Injectable } from '@nestjs/common';
import { OAuthAccessToken, User } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, on, periodic, type Query } from '@postern/event-store';
import { deleteAll, deleteEach } from '@postern/resources';
import { CODES, CONSENTS, TOKENS } from '../storage.js';
import { TokenActivity } from './activity.js';

const CHECK_EVERY_MS = 5_000;
/** Lets a use that was reported at the last moment land first. */
const LAPSE_GRACE_MS = 2_000;

const EXPIRY = systemOrigin('expiry');

/** Tidies up, and leaves a record. What it deletes has stopped working whether or not it runs. */
@Injectable()
export class Cleanup {
  constructor(
    private readonly store: EventStore,
    private readonly activity: TokenActivity,
    controllers: Controllers,
  ) {
    controllers.add(periodic('expired-tokens', CHECK_EVERY_MS, () => this.removeExpired()));
    controllers.add(periodic('lapsed-tokens', CHECK_EVERY_MS, () => this.removeLapsed()));
    controllers.add({
      name: 'grants-of-deleted-users',
      triggers: [on(User, ({ metadata: { uid } }, { change }) => (change === 'deleted' && uid ? [uid] : []))],
      reconcile: (uid) => this.removeGrantsOf(uid),
    });
  }

  private async removeExpired(): Promise<void> {
    await deleteAll(this.store, EXPIRY, TOKENS.upTo('expiresAt', Date.now()), 'token.expired');
    await deleteAll(this.store, EXPIRY, CODES.upTo('expiresAt', Date.now()), 'authorization-code.expired');
  }

  private async removeLapsed(): Promise<void> {
    for await (const lapsed of this.activity.lapsedBy(Date.now() - LAPSE_GRACE_MS)) {
      await deleteEach(this.store, EXPIRY, lapsed, {
        kind: OAuthAccessToken,
        eventType: 'token.expired',
        // A later version may have a longer timeout.
        isDue: ({ metadata }, { position }) => metadata.resourceVersion === String(position),
      });
    }
  }

  private async removeGrantsOf(userUID: string): Promise<void> {
    const queries: Query[] = [
      TOKENS.where({ userUID }),
      CODES.where({ userUID }),
      CONSENTS.where({ userUID }),
    ];
    for (const query of queries) await deleteAll(this.store, systemOrigin('user-removal'), query);
  }
}
