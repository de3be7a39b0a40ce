import { Injectable } from '@nestjs/common';
import { Group, type Kind, OAUTH_CONFIG_NAME, OAuthConfig, parseObject } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { type Change, Controllers, EventStore } from '@postern/event-store';
import { DEDICATED_ADMINS } from './groups/claim-sync.js';

const DEFAULTS: readonly (readonly [Kind, string])[] = [
  [OAuthConfig, OAUTH_CONFIG_NAME],
  [Group, DEDICATED_ADMINS],
];

function createMissing(change: Change): void {
  for (const [kind, name] of DEFAULTS)
    if (!change.get(kind, name)) change.put(kind, parseObject(kind, { metadata: { name } }).object);
}

/** Makes, at each start, the empty objects that administrators expect to find and edit. */
@Injectable()
export class Defaults {
  constructor(store: EventStore, controllers: Controllers) {
    controllers.add(
      {
        name: 'identity-defaults',
        triggers: [],
        initialKeys: () => ['all'],
        reconcile: async () => void (await store.decide(systemOrigin('identity-defaults'), createMissing)),
      },
      { beforeReady: true },
    );
  }
}
