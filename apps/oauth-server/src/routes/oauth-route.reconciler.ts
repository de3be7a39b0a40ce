import { Namespace, Route, typeMetaOf } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { on, Reconciler } from '@postern/reconcilers';
import { Settings } from '@postern/settings';
import { admit, isOAuthRoute, OAUTH_ROUTE } from './admission.js';

const DEFAULT_ROUTE: Route = {
  ...typeMetaOf(Route),
  metadata: OAUTH_ROUTE,
  spec: {
    to: { kind: 'Service', name: OAUTH_ROUTE.name, weight: 100 },
    tls: { termination: 'passthrough' },
    wildcardPolicy: 'None',
  },
  status: { ingress: [] },
};

/** Creates the OAuth server's Route, and creates it again when it is deleted. */
@Reconciler({ beforeReady: true })
export class OAuthRouteReconciler implements Reconciler {
  readonly name = 'oauth-route';
  readonly triggers = [
    on(Route, ({ metadata }) => (isOAuthRoute(metadata) ? [OAUTH_ROUTE.name] : [])),
    on(Namespace, ({ metadata }) => (metadata.name === OAUTH_ROUTE.namespace ? [OAUTH_ROUTE.name] : [])),
  ];
  readonly initialKeys = () => [OAUTH_ROUTE.name];
  private started = false;

  constructor(
    private readonly store: EventStore,
    private readonly settings: Settings,
  ) {}

  async reconcile(): Promise<void> {
    await this.store.decide(systemOrigin(this.name), (uow) => {
      const existing = uow.get(Route, OAUTH_ROUTE.name, OAUTH_ROUTE.namespace);
      // Replicas with different public URLs, as during a rollout, must not overwrite each other for ever.
      if (existing && this.started) return;
      if (!uow.get(Namespace, OAUTH_ROUTE.namespace))
        throw new Error(`${OAUTH_ROUTE.namespace} does not exist yet`);
      uow.put(Route, admit(existing ?? DEFAULT_ROUTE, existing, this.settings, uow.now));
    });
    this.started = true;
  }
}
