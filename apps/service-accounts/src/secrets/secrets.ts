import { Injectable } from '@nestjs/common';
import { Secret, ServiceAccount } from '@postern/api';
import type { Change } from '@postern/event-store';
import { Resources, type Write } from '@postern/resources';
import { refuseNewKubeadmin } from '../first-start/kubeadmin.js';
import { SecretIssuer } from './issuer.js';
import { accountNameOf, accountUidOf, isPullSecret, isToken, ownedBy } from './layout.js';
import { deleteAndUnlist, partnersOf, revoke } from './revoking.js';

/** Serves Secrets. Only the server writes the token of a token Secret: verification relies on that. */
@Injectable()
export class Secrets {
  constructor(
    private readonly issuer: SecretIssuer,
    resources: Resources,
  ) {
    resources.own(Secret, {
      save: (write, change) => this.save(write, change),
      shown: withoutNewToken,
      remove: ({ object }, change) => revoke(change, object),
    });
  }

  private async save(write: Write<Secret>, change: Change): Promise<void> {
    if (!write.previous) refuseNewKubeadmin(write.object);
    if (isToken(write.object)) await this.saveToken(write, change);
    else saveOther(write, change);
  }

  private async saveToken({ object, previous, warn }: Write<Secret>, change: Change): Promise<void> {
    const name = accountNameOf(object) ?? '';
    const account = change.get(ServiceAccount, name, object.metadata.namespace);
    const uid = accountUidOf(object);
    const { token, ...otherData } = object.data ?? {};

    if (!account || (uid && uid !== account.metadata.uid)) {
      const why = account ? 'has another UID than the annotation says' : 'does not exist';
      warn(
        `service account ${JSON.stringify(name)} ${why}, so this Secret gets no token and will be deleted`,
      );
      change.put(Secret, { ...object, data: otherData });
      return;
    }
    const isKept = token && token === previous?.data?.token;
    if (isKept && accountUidOf(previous) === account.metadata.uid) {
      change.put(Secret, ownedBy(object, account));
      return;
    }
    if (token && !isKept) warn('data.token is set by the server, which has put a new token in its place');
    // A pull secret that carried the former token is of no use now, and the controller makes another.
    const carriers = previous ? partnersOf(change, previous) : [];
    for (const pullSecret of carriers) deleteAndUnlist(change, pullSecret);
    await this.issuer.fill(change, account, object);
  }
}

function saveOther({ object, warn }: Write<Secret>, change: Change): void {
  change.put(Secret, object);
  if (isPullSecret(object) && accountNameOf(object) && partnersOf(change, object).length === 0)
    warn(
      'its annotations name a token that is not here, so this Secret will be deleted; copy it without them',
    );
}

/** The right to write a Secret must not be enough to learn an account's token. */
function withoutNewToken(saved: Secret, sent: Secret): Secret {
  const { token, ...otherData } = saved.data ?? {};
  return isToken(saved) && token !== sent.data?.token ? { ...saved, data: otherData } : saved;
}
