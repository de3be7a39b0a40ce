import {
  ConfigMap,
  Group,
  type Kind,
  Namespace,
  OAUTH_CONFIG_NAME,
  OAuthConfig,
  parseObject,
  CONSOLE_CONFIG,
  GROUPS,
} from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { EventStore, type UnitOfWork } from '@postern/event-store';
import { on, Reconciler } from '@postern/reconcilers';
import { Settings } from '@postern/settings';

/** These are created empty, so that administrators can find and edit them. */
const EMPTY: readonly (readonly [Kind, string])[] = [
  [OAuthConfig, OAUTH_CONFIG_NAME],
  [Group, GROUPS.dedicatedAdmins],
];

function restore(uow: UnitOfWork, consoleURL: string): void {
  for (const [kind, name] of EMPTY)
    if (!uow.get(kind, name)) uow.put(kind, parseObject(kind, { metadata: { name } }).object);

  if (uow.get(Namespace, CONSOLE_CONFIG.namespace)?.metadata.deletionTimestamp) return;
  const map =
    uow.get(ConfigMap, CONSOLE_CONFIG.name, CONSOLE_CONFIG.namespace) ??
    parseObject(ConfigMap, { metadata: CONSOLE_CONFIG }).object;
  // This throws until the policy service has created the project, and is then retried.
  uow.put(ConfigMap, { ...map, data: { ...map.data, consoleURL } });
}

/** Restores this service's default objects at each start. */
@Reconciler({ beforeReady: true })
export class DefaultsReconciler implements Reconciler {
  readonly name = 'identity-defaults';
  readonly triggers = [
    on(Namespace, ({ metadata: { name } }) => (name === CONSOLE_CONFIG.namespace ? ['all'] : [])),
  ];
  readonly initialKeys = () => ['all'];

  constructor(
    private readonly store: EventStore,
    private readonly settings: Settings,
  ) {}

  async reconcile(): Promise<void> {
    await this.store.decide(systemOrigin(this.name), (uow) =>
      restore(uow, `${this.settings.publicUrl}/console/`),
    );
  }
}
