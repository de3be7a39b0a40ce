import { Injectable } from '@nestjs/common';
import { Secret, ServiceAccount } from '@postern/api';
import { EventStore, type Change } from '@postern/event-store';
import { Resources, type Write } from '@postern/resources';
import { refuseNewKubeadmin } from '../first-start/kubeadmin.js';
import { accountNameOf, accountUidOf, awaitsToken, isPullSecret, isToken, ownedBy } from './layout.js';
import { deleteAndUnlist, partnersOf, revoke } from './revoking.js';

const FILL_TIMEOUT_MS = 5_000;

/**
 * Serves Secrets. Only the controller writes a token, which verification relies on. It does so in an event
 * of its own: `oc sa new-token` watches for that, and the right to create a Secret must not reveal a token.
 */
@Injectable()
export class Secrets {
  constructor(resources: Resources, store: EventStore) {
    resources.own(Secret, {
      save(write, change) {
        if (!write.previous) refuseNewKubeadmin(write.object);
        if (isToken(write.object)) saveToken(write, change);
        else saveOther(write, change);
      },
      // So that a script's next line can read the token.
      async settle({ metadata: { name, namespace } }) {
        await store.until(
          (reader) => !awaitsToken(reader.get(Secret, name, namespace)),
          ({ metadata }) => metadata.name === name,
          FILL_TIMEOUT_MS,
        );
      },
      remove({ object }, change) {
        revoke(change, object);
      },
    });
  }
}

function saveToken({ object, previous, warn }: Write<Secret>, change: Change): void {
  const name = accountNameOf(object) ?? '';
  const account = change.get(ServiceAccount, name, object.metadata.namespace);
  const uid = accountUidOf(object);
  const { token, ...otherData } = object.data ?? {};
  const isUnchanged = token && token === previous?.data?.token;

  if (!account || (uid && uid !== account.metadata.uid)) {
    const why = account ? 'has another UID than the annotation says' : 'does not exist';
    warn(`service account ${JSON.stringify(name)} ${why}, so this Secret gets no token and will be deleted`);
  } else if (isUnchanged && accountUidOf(previous) === account.metadata.uid) {
    change.put(Secret, ownedBy(object, account));
    return;
  } else if (token && !isUnchanged) {
    warn('data.token is set by the server, which puts a new token in its place');
  }
  // A pull secret that carried the former token is of no use now, and the controller makes another.
  if (previous)
    deleteAndUnlist(
      change,
      { namespace: previous.metadata.namespace, name: accountNameOf(previous) },
      partnersOf(change, previous),
    );
  change.put(Secret, { ...object, data: otherData });
}

function saveOther({ object, warn }: Write<Secret>, change: Change): void {
  change.put(Secret, object);
  if (isPullSecret(object) && accountNameOf(object) && partnersOf(change, object).length === 0)
    warn(
      'its annotations name a token that is not here, so this Secret will be deleted; copy it without them',
    );
}
