import { Inject, Injectable } from '@nestjs/common';
import {
  ConfigMap,
  Group,
  type Kind,
  Namespace,
  OAUTH_CONFIG_NAME,
  OAuthConfig,
  parseObject,
} from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { type Change, Controllers, EventStore, on } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import { DEDICATED_ADMINS } from './groups/claim-sync.js';

/** Made empty, for administrators to find and edit. */
const EMPTY: readonly (readonly [Kind, string])[] = [
  [OAuthConfig, OAUTH_CONFIG_NAME],
  [Group, DEDICATED_ADMINS],
];

/** The ConfigMap that `oc whoami --show-console` reads. */
const CONSOLE = { namespace: 'openshift-config-managed', name: 'console-public' };

function restore(change: Change, consoleURL: string): void {
  for (const [kind, name] of EMPTY)
    if (!change.get(kind, name)) change.put(kind, parseObject(kind, { metadata: { name } }).object);

  if (change.get(Namespace, CONSOLE.namespace)?.metadata.deletionTimestamp) return;
  const map =
    change.get(ConfigMap, CONSOLE.name, CONSOLE.namespace) ??
    parseObject(ConfigMap, { metadata: CONSOLE }).object;
  // Before the policy service has made the project, this throws, and is tried again.
  change.put(ConfigMap, { ...map, data: { ...map.data, consoleURL } });
}

/** Restores this service's default objects at each start. */
@Injectable()
export class Defaults {
  constructor(store: EventStore, controllers: Controllers, @Inject(SETTINGS) { publicUrl }: Settings) {
    const origin = systemOrigin('identity-defaults');
    controllers.add(
      {
        name: 'identity-defaults',
        triggers: [on(Namespace, ({ metadata: { name } }) => (name === CONSOLE.namespace ? ['all'] : []))],
        initialKeys: () => ['all'],
        reconcile: async () => {
          await store.decide(origin, (change) => restore(change, `${publicUrl}/console/`));
        },
      },
      { beforeReady: true },
    );
  }
}
