import { Injectable } from '@nestjs/common';
import { Secret, ServiceAccount } from '@postern/api';
import { EventStore, type UnitOfWork } from '@postern/event-store';
import { type Write, AfterSave, OnRemove, OnSave, type Removal } from '@postern/resources';
import { forbidNewKubeadmin } from './kubeadmin.js';
import { accountNameOf, accountUidOf, awaitsToken, isPullSecret, isToken, ownedBy } from './layout.js';
import { withPullSecretAnnotations } from './exported.js';
import { deleteAndUnlist, partnersOf, revoke } from './revocation.js';

const POPULATE_TIMEOUT_MS = 5_000;

/**
 * Serves Secrets. Only the reconciler writes a token, which verification relies on. It does so in an event
 * of its own: `oc sa new-token` watches for that, and the right to create a Secret must not reveal a token.
 */
@Injectable()
export class SecretHandlers {
  constructor(private readonly store: EventStore) {}

  @OnSave(Secret)
  save(write: Write<Secret>, uow: UnitOfWork): undefined {
    if (!write.previous) forbidNewKubeadmin(write.object);
    if (isToken(write.object)) saveToken(write, uow);
    else saveOther(write, uow);
  }

  /** So that a script's next line can read the token. */
  @AfterSave(Secret)
  async waitForToken({ metadata: { name, namespace } }: Secret): Promise<void> {
    await this.store.until(
      (reader) => !awaitsToken(reader.get(Secret, name, namespace)),
      ({ metadata }) => metadata.name === name,
      POPULATE_TIMEOUT_MS,
    );
  }

  @OnRemove(Secret)
  remove({ object }: Removal<Secret>, uow: UnitOfWork): undefined {
    revoke(uow, object);
  }
}

function saveToken({ object, previous, warn }: Write<Secret>, uow: UnitOfWork): void {
  const name = accountNameOf(object) ?? '';
  const account = uow.get(ServiceAccount, name, object.metadata.namespace);
  const uid = accountUidOf(object);
  const { token, ...otherData } = object.data ?? {};
  const isUnchanged = token && token === previous?.data?.token;

  if (!account || (uid && uid !== account.metadata.uid)) {
    const why = account ? 'has another UID than the annotation says' : 'does not exist';
    warn(`service account ${JSON.stringify(name)} ${why}, so this Secret gets no token and will be deleted`);
  } else if (isUnchanged && accountUidOf(previous) === account.metadata.uid) {
    uow.put(Secret, ownedBy(object, account));
    return;
  } else if (token && !isUnchanged) {
    warn('data.token is set by the server, which puts a new token in its place');
  }
  // A pull secret that carried the former token is of no use now, and the reconciler creates another.
  if (previous)
    deleteAndUnlist(
      uow,
      { namespace: previous.metadata.namespace, name: accountNameOf(previous) },
      partnersOf(uow, previous),
    );
  uow.put(Secret, { ...object, data: otherData });
}

function saveOther({ object: sent, warn }: Write<Secret>, uow: UnitOfWork): void {
  const object = withPullSecretAnnotations(sent);
  uow.put(Secret, object);
  if (isPullSecret(object) && accountNameOf(object) && partnersOf(uow, object).length === 0)
    warn(
      'its annotations name a token that is not here, so this Secret will be deleted; copy it without them',
    );
}
