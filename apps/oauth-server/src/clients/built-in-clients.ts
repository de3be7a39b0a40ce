import { Inject, Injectable } from '@nestjs/common';
import { apiVersionOf, OAuthClient } from '@postern/api';
import { BUILT_IN_CLIENTS, OAUTH_PATHS, systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, on, type Change } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import { randomSecret } from '../secrets.js';

interface BuiltIn {
  redirectURIs: string[];
  respondWithChallenges?: true;
  hasSecret?: true;
}

function builtInClients({ publicUrl, oauthPublicUrl }: Settings): Map<string, BuiltIn> {
  return new Map<string, BuiltIn>([
    [
      BUILT_IN_CLIENTS.browser,
      { redirectURIs: [oauthPublicUrl + OAUTH_PATHS.tokenDisplay], hasSecret: true },
    ],
    [
      BUILT_IN_CLIENTS.challenging,
      { redirectURIs: [oauthPublicUrl + OAUTH_PATHS.tokenImplicit], respondWithChallenges: true },
    ],
    [BUILT_IN_CLIENTS.cli, { redirectURIs: ['http://127.0.0.1/callback', 'http://[::1]/callback'] }],
    [BUILT_IN_CLIENTS.console, { redirectURIs: [`${publicUrl}/console/callback`] }],
  ]);
}

/** Its metadata and its lifetime overrides are the administrator's, and stay. */
function restored(name: string, { hasSecret, ...wanted }: BuiltIn, existing?: OAuthClient): OAuthClient {
  return {
    apiVersion: apiVersionOf(OAuthClient),
    kind: OAuthClient.kind,
    metadata: existing?.metadata ?? { name },
    accessTokenMaxAgeSeconds: existing?.accessTokenMaxAgeSeconds,
    accessTokenInactivityTimeoutSeconds: existing?.accessTokenInactivityTimeoutSeconds,
    secret: hasSecret && (existing?.secret || randomSecret()),
    grantMethod: 'auto',
    scopeRestrictions: [],
    ...wanted,
  };
}

/** Makes Postern's own clients, and makes them again when they are deleted. */
@Injectable()
export class BuiltInClients {
  private readonly wanted: Map<string, BuiltIn>;

  constructor(store: EventStore, controllers: Controllers, @Inject(SETTINGS) settings: Settings) {
    this.wanted = builtInClients(settings);
    const started = new Set<string>();
    controllers.add(
      {
        name: 'built-in-clients',
        triggers: [on(OAuthClient, ({ metadata: { name } }) => (this.wanted.has(name) ? [name] : []))],
        initialKeys: () => this.wanted.keys(),
        reconcile: async (name) => {
          await store.decide(systemOrigin('built-in-clients'), (change) => {
            // Replicas with different public URLs, as during a rollout, must not overwrite each other for ever.
            if (!started.has(name) || !change.get(OAuthClient, name)) this.restore(change, name);
          });
          started.add(name);
        },
      },
      { beforeReady: true },
    );
  }

  /** A client as it is to be stored: a built-in one keeps the fields on which logins depend. */
  protect(client: OAuthClient): OAuthClient {
    const builtIn = this.wanted.get(client.metadata.name);
    return builtIn ? restored(client.metadata.name, builtIn, client) : client;
  }

  private restore(change: Change, name: string): void {
    const builtIn = this.wanted.get(name);
    if (builtIn) change.put(OAuthClient, restored(name, builtIn, change.reveal(OAuthClient, name)));
  }
}
