import { Inject, Injectable } from '@nestjs/common';
import { ANNOTATIONS, Secret } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, type Change } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import { SECRETS } from '../storage.js';
import { withRegistryLogin } from './layout.js';

/**
 * Brings the pull secrets in line with the setting, and keeps their tokens. It runs only at a start:
 * during a rolling change, replicas with different settings would otherwise undo each other without end.
 */
@Injectable()
export class RegistryHosts {
  constructor(
    store: EventStore,
    controllers: Controllers,
    @Inject(SETTINGS) { registryHosts: hosts }: Settings,
  ) {
    const outdatedIn = (project?: string) => SECRETS.whereNot('registryHosts', hosts.join(','), project);
    /** Says whether that was all of them. */
    function update(change: Change, project: string): boolean {
      const outdated = change.find(outdatedIn(project));
      const count = change.batch(outdated, ({ name }) => {
        const secret = change.reveal(Secret, name, project);
        const token = secret?.metadata.annotations?.[ANNOTATIONS.tokenSecretValue];
        if (token) change.put(Secret, withRegistryLogin(secret, token, hosts));
      });
      return count === outdated.length;
    }

    controllers.add({
      name: 'registry-hosts',
      triggers: [],
      async initialKeys() {
        const projects = new Set<string>();
        for await (const rows of store.snapshot().scan(outdatedIn()))
          for (const { namespace } of rows) projects.add(namespace);
        return projects;
      },
      async reconcile(project) {
        const { result: done, events } = await store.decide(systemOrigin('registry-hosts'), (change) =>
          update(change, project),
        );
        return done || events.length === 0 ? undefined : { againAt: Date.now() };
      },
    });
  }
}
