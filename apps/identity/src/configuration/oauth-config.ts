import { Injectable } from '@nestjs/common';
import { ConfigMap, OAUTH_CONFIG_NAME, OAuthConfig, parseObject } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { type Change, Controllers, EventStore } from '@postern/event-store';
import { Resources } from '@postern/resources';
import { withStatusOf } from './conditions.js';

function ensureConfig(change: Change): void {
  if (change.get(OAuthConfig, OAUTH_CONFIG_NAME)) return;
  change.put(OAuthConfig, parseObject(OAuthConfig, { metadata: { name: OAUTH_CONFIG_NAME } }).object);
}

/** Serves the OAuth object and ConfigMaps. The first exists from the start, so that it can be patched and edited. */
@Injectable()
export class OAuthConfiguration {
  constructor(resources: Resources, store: EventStore, controllers: Controllers) {
    resources.own(ConfigMap);
    resources.own(OAuthConfig, {
      save: ({ object, previous }, change) => void change.put(OAuthConfig, withStatusOf(previous, object)),
    });
    controllers.add(
      {
        name: 'oauth-config',
        triggers: [],
        initialKeys: () => [OAUTH_CONFIG_NAME],
        reconcile: async () => void (await store.decide(systemOrigin('oauth-config'), ensureConfig)),
      },
      { beforeReady: true },
    );
  }
}
