import { ANNOTATIONS, timestamp, type Route, SYSTEM_PROJECTS } from '@postern/api';
import type { Settings } from '@postern/settings';

/** The Route that tells scripts the OAuth server's address. */
export const OAUTH_ROUTE = { name: 'oauth-openshift', namespace: SYSTEM_PROJECTS.authentication };

export const isOAuthRoute = ({ name, namespace }: Route['metadata']) =>
  name === OAUTH_ROUTE.name && namespace === OAUTH_ROUTE.namespace;

/** Sets the Route's host and its Admitted status. A status that the client sent is never kept. */
export function admit(route: Route, previous: Route | undefined, settings: Settings, now: number): Route {
  const { metadata, spec } = route;
  // The OAuth server's host includes its port, because scripts only put https:// before it.
  const given = isOAuthRoute(metadata)
    ? new URL(settings.oauthPublicUrl).host
    : spec.host || previous?.spec.host;
  const label = spec.subdomain || `${metadata.name.replaceAll('.', '-')}-${metadata.namespace ?? ''}`;
  const host = given || `${label}.${settings.routeDomain}`;
  const lastTransitionTime = previous?.status.ingress[0]?.conditions[0]?.lastTransitionTime ?? timestamp(now);
  const conditions = [{ type: 'Admitted', status: 'True', lastTransitionTime }];
  return {
    ...route,
    metadata: given
      ? metadata
      : { ...metadata, annotations: { ...metadata.annotations, [ANNOTATIONS.hostGenerated]: 'true' } },
    spec: { ...spec, host },
    status: { ingress: [{ host, routerName: 'default', wildcardPolicy: spec.wildcardPolicy, conditions }] },
  };
}
