import { Inject, Injectable } from '@nestjs/common';
import { apiVersionOf, Namespace, Route } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, on, type Change } from '@postern/event-store';
import { Resources } from '@postern/resources';
import { SETTINGS, type Settings } from '@postern/settings';
import { admit } from './admission.js';

const OWN = { name: 'oauth-openshift', namespace: 'openshift-authentication' };

/** Serves writes to Routes, and keeps the one that names the OAuth server. */
@Injectable()
export class Routes {
  constructor(
    store: EventStore,
    resources: Resources,
    controllers: Controllers,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {
    resources.own(Route, {
      save: ({ object, previous }, change) => {
        this.put(change, object, previous);
      },
    });
    let started = false;
    controllers.add(
      {
        name: 'oauth-route',
        triggers: [
          on(Route, ({ metadata }) => (isOwn(metadata) ? [OWN.name] : [])),
          on(Namespace, ({ metadata }) => (metadata.name === OWN.namespace ? [OWN.name] : [])),
        ],
        initialKeys: () => [OWN.name],
        reconcile: async () => {
          await store.decide(systemOrigin('oauth-route'), (change) => {
            const existing = change.get(Route, OWN.name, OWN.namespace);
            // Replicas with different public URLs, as during a rollout, must not overwrite each other for ever.
            if (existing && started) return;
            if (!change.get(Namespace, OWN.namespace)) throw new Error(`${OWN.namespace} does not exist yet`);
            this.put(change, existing ?? ownRoute(), existing);
          });
          started = true;
        },
      },
      { beforeReady: true },
    );
  }

  private put(change: Change, route: Route, previous: Route | undefined): void {
    const { oauthPublicUrl, routeDomain } = this.settings;
    // With its port, since scripts put https:// before it and expect the OAuth server.
    const spec = isOwn(route.metadata) ? { ...route.spec, host: new URL(oauthPublicUrl).host } : route.spec;
    change.put(Route, admit({ ...route, spec }, previous, routeDomain, change.now));
  }
}

const isOwn = ({ name, namespace }: Route['metadata']) => name === OWN.name && namespace === OWN.namespace;

function ownRoute(): Route {
  return {
    apiVersion: apiVersionOf(Route),
    kind: Route.kind,
    metadata: OWN,
    spec: {
      to: { kind: 'Service', name: OWN.name, weight: 100 },
      tls: { termination: 'passthrough' },
      wildcardPolicy: 'None',
    },
    status: { ingress: [] },
  };
}
