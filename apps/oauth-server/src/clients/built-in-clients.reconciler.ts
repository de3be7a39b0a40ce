import { OAuthClient } from '@postern/api';
import { BUILT_IN_CLIENTS, systemOrigin } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { on, Reconciler } from '@postern/reconcilers';
import { Settings } from '@postern/settings';
import { builtInClient } from './built-in-clients.js';

const NAMES: string[] = Object.values(BUILT_IN_CLIENTS);

/** Creates Postern's own clients, and creates them again when they are deleted. */
@Reconciler({ beforeReady: true })
export class BuiltInClientsReconciler implements Reconciler {
  readonly name = 'built-in-clients';
  readonly triggers = [on(OAuthClient, ({ metadata: { name } }) => (NAMES.includes(name) ? [name] : []))];
  readonly initialKeys = () => NAMES;
  private readonly started = new Set<string>();

  constructor(
    private readonly store: EventStore,
    private readonly settings: Settings,
  ) {}

  async reconcile(name: string): Promise<void> {
    await this.store.decide(systemOrigin(this.name), (uow) => {
      // Replicas with different public URLs, as during a rollout, must not overwrite each other for ever.
      if (this.started.has(name) && uow.get(OAuthClient, name)) return;
      const client = builtInClient(name, this.settings, uow.reveal(OAuthClient, name));
      if (client) uow.put(OAuthClient, client);
    });
    this.started.add(name);
  }
}
