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

    /** Says whether that was all of them. */
    function update(change: Change, account: string): boolean {
      const outdated = change.find(SECRETS_BY_ACCOUNT, account).filter(isOutdated);
      const count = change.batch(outdated, ({ metadata }) => {
        const secret = change.reveal(Secret, metadata.name, metadata.namespace);
        const token = secret?.metadata.annotations?.[ANNOTATIONS.tokenSecretValue];
        if (token && !secret.immutable) change.put(Secret, withRegistryLogin(secret, token, hosts));
      });
      return count === outdated.length;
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
        const { result: done, events } = await store.decide(systemOrigin('registry-hosts'), (change) =>
          update(change, account),
        );
        return done || events.length === 0 ? undefined : { againAt: Date.now() };
      },
    });
  }
}
