import { Inject, Injectable } from '@nestjs/common';
import { ANNOTATIONS, Secret } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, View, type Change } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import { isForHosts, isPullSecret, SECRETS_BY_ACCOUNT, withRegistryLogin } from './layout.js';

/**
 * Brings the pull secrets in line with the setting, and keeps their tokens. It runs only at a start:
 * during a rolling change, replicas with different settings would otherwise undo each other without end.
 */
@Injectable()
export class RegistryHosts {
  constructor(
    store: EventStore,
    view: View,
    controllers: Controllers,
    @Inject(SETTINGS) { registryHosts: hosts }: Settings,
  ) {
    const isOutdated = (secret: Secret) => isPullSecret(secret) && !isForHosts(secret, hosts);

    async function update(change: Change, account: string): Promise<void> {
      for (const { metadata } of change.find(SECRETS_BY_ACCOUNT, account).filter(isOutdated)) {
        const secret = await change.reveal(Secret, metadata.name, metadata.namespace);
        const token = secret?.metadata.annotations?.[ANNOTATIONS.tokenSecretValue];
        if (token && !secret.immutable) change.put(Secret, withRegistryLogin(secret, token, hosts));
      }
    }

    controllers.add({
      name: 'registry-hosts',
      triggers: [],
      initialKeys: () =>
        view
          .list(Secret)
          .filter(isOutdated)
          .flatMap((secret) => SECRETS_BY_ACCOUNT.keys(secret)),
      async reconcile(account) {
        await store.decide(systemOrigin('registry-hosts'), (change) => update(change, account));
      },
    });
  }
}
