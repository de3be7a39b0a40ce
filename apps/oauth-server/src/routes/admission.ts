import { timestamp, type Route } from '@postern/api';

const HOST_GENERATED = 'openshift.io/host.generated';

/** The route with its host, and the status of one that is in force. A client's own status is never kept. */
export function admit(route: Route, previous: Route | undefined, domain: string, now: number): Route {
  const { metadata, spec } = route;
  const given = spec.host || previous?.spec.host;
  const label = spec.subdomain || `${metadata.name.replaceAll('.', '-')}-${metadata.namespace ?? ''}`;
  const host = given || `${label}.${domain}`;
  const lastTransitionTime = previous?.status.ingress[0]?.conditions[0]?.lastTransitionTime ?? timestamp(now);
  const conditions = [{ type: 'Admitted', status: 'True', lastTransitionTime }];
  return {
    ...route,
    metadata: given
      ? metadata
      : { ...metadata, annotations: { ...metadata.annotations, [HOST_GENERATED]: 'true' } },
    spec: { ...spec, host },
    status: { ingress: [{ host, routerName: 'default', wildcardPolicy: spec.wildcardPolicy, conditions }] },
  };
}
