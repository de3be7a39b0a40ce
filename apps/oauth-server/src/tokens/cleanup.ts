import { Injectable } from '@nestjs/common';
import { OAuthAccessToken, OAuthAuthorizeToken, OAuthClientAuthorization } from '@postern/api';
import { tokenExpiry, User, USERS, type ApiObject, type Kind } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, indexOn, on, View } from '@postern/event-store';
import type { Index, Reconciler } from '@postern/event-store';
import { TokenActivity } from './activity.js';

/** Tokens that end within one slot share a timer and an append. */
const SLOT_MS = 5_000;
/** Lets a use that was reported at the last moment land first. */
const LAPSE_GRACE_MS = 2_000;

function slotsOf(token: ApiObject & { expiresIn?: number }): string[] {
  return token.expiresIn ? [String(Math.ceil(tokenExpiry(token) / SLOT_MS) * SLOT_MS)] : [];
}

const USERS_BY_UID = indexOn(User, ({ metadata }) => [metadata.uid ?? '']);
const GRANTS_BY_USER = (
  [OAuthAccessToken, OAuthAuthorizeToken, OAuthClientAuthorization] as Kind<OAuthClientAuthorization>[]
).map((kind) => indexOn(kind, ({ userName, userUID }) => (userName === USERS.bootstrap ? [] : [userUID])));

/** Tidies up, and leaves a record. What it deletes has stopped working whether or not it runs. */
@Injectable()
export class Cleanup {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly activity: TokenActivity,
    controllers: Controllers,
  ) {
    controllers.add(this.expired(OAuthAccessToken, 'token.expired'));
    controllers.add(this.expired(OAuthAuthorizeToken, 'authorization-code.expired'));
    controllers.add(this.lapsed());
    controllers.add(this.orphaned());
  }

  private expired(kind: Kind, event: string): Reconciler {
    const index = indexOn(kind, slotsOf);
    return {
      name: `expired-${kind.plural}`,
      triggers: [on(kind, slotsOf)],
      reconcile: async (slot) => {
        if (Date.now() < Number(slot)) return { againAt: Number(slot) };
        await this.deleteAll('expiry', index, slot, event);
        return undefined;
      },
    };
  }

  private lapsed(): Reconciler {
    return {
      name: 'lapsed-tokens',
      triggers: [
        on(OAuthAccessToken, (token) => (token.inactivityTimeoutSeconds ? [token.metadata.name] : [])),
      ],
      reconcile: async (name) => {
        const token = this.view.get(OAuthAccessToken, name);
        if (!token?.inactivityTimeoutSeconds) return undefined;
        const againAt = (await this.activity.lapseOf(token)) + LAPSE_GRACE_MS;
        if (Date.now() < againAt) return { againAt };
        await this.store.decide(systemOrigin('expiry'), (change) => {
          if (change.get(OAuthAccessToken, name) === token)
            change.delete(OAuthAccessToken, token, 'token.expired');
        });
        return undefined;
      },
    };
  }

  private orphaned(): Reconciler {
    const { view } = this;
    return {
      name: 'grants-of-deleted-users',
      triggers: [on(User, (user) => USERS_BY_UID.keys(user))],
      initialKeys: () =>
        GRANTS_BY_USER.flatMap((index) => view.list(index.kind).flatMap((grant) => index.keys(grant))),
      reconcile: async (uid) => {
        if (view.find(USERS_BY_UID, uid).length > 0) return;
        for (const index of GRANTS_BY_USER) await this.deleteAll('user-removal', index, uid);
      },
    };
  }

  private async deleteAll(job: string, index: Index, key: string, event?: string): Promise<void> {
    for (let more = true; more;) {
      const { result } = await this.store.decide(systemOrigin(job), (change) => {
        const found = change.find(index, key);
        return change.batch(found, (object) => change.delete(index.kind, object, event)) < found.length;
      });
      more = result;
    }
  }
}
