import { ANNOTATIONS, Secret } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Reconciler } from '@postern/reconcilers';
import { Settings } from '@postern/settings';
import { SECRETS } from '../storage.js';
import { withRegistryLogin } from './layout.js';

/**
 * Syncs the pull secrets' hosts with the setting, and keeps their tokens. It runs only at a start:
 * during a rolling change, replicas with different settings would otherwise undo each other without end.
 */
@Reconciler()
export class RegistryHostsReconciler implements Reconciler {
  readonly name = 'registry-hosts';

  constructor(
    private readonly store: EventStore,
    private readonly settings: Settings,
  ) {}

  async initialKeys(): Promise<Set<string>> {
    const projects = new Set<string>();
    for await (const rows of this.store.snapshot().scan(this.outdatedIn()))
      for (const { namespace } of rows) projects.add(namespace);
    return projects;
  }

  async reconcile(project: string) {
    const { result: done, events } = await this.store.decide(systemOrigin(this.name), (uow) => {
      const outdated = uow.find(this.outdatedIn(project));
      const count = uow.batch(outdated, ({ name }) => {
        const secret = uow.reveal(Secret, name, project);
        const token = secret?.metadata.annotations?.[ANNOTATIONS.tokenSecretValue];
        if (token) uow.put(Secret, withRegistryLogin(secret, token, this.settings.registryHosts));
      });
      return count === outdated.length;
    });
    return done || events.length === 0 ? undefined : { againAt: Date.now() };
  }

  private outdatedIn(project?: string) {
    return SECRETS.whereNot('registryHosts', this.settings.registryHosts.join(','), project);
  }
}
