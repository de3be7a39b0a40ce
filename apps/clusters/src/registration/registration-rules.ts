import {
  ANNOTATIONS,
  badRequest,
  Cluster,
  conflict,
  forbidden,
  invalid,
  invalidSecret,
  isJsonObject,
} from '@postern/api';
import { isSameEndpoint } from '../connection/endpoint.js';

/** Each costs a connection and a few watches in every replica. */
export const MAX_CLUSTERS = 100;

export function requireRoom({ metadata }: Cluster, others: readonly Cluster[]): void {
  if (others.length >= MAX_CLUSTERS)
    throw forbidden(Cluster, metadata.name, `at most ${MAX_CLUSTERS} clusters can be connected`);
}

/** The token to store. The stored one is kept, but never for another endpoint, which could then read it. */
export function tokenFor({ spec, token }: Cluster, previous: Cluster | undefined): string {
  if (!previous?.token) {
    if (token) return token;
    throw badRequest('a Cluster needs a token. "postern cluster add" gets one');
  }
  if (token && token !== previous.token) return token;
  if (isSameEndpoint(spec, previous.spec)) return previous.token;
  throw badRequest(
    'a new server, certificateAuthority or tlsServerName needs a new token. Run "postern cluster add" again',
  );
}

/** Two Clusters for one real cluster would undo each other's work, and grants for one would apply on the other. */
export function requireOwnCluster(
  name: string,
  id: string,
  previous: Cluster | undefined,
  others: readonly Cluster[],
): void {
  const twin = others.find(({ status }) => status?.id === id);
  if (twin) throw conflict(Cluster, name, `this cluster is already connected as "${twin.metadata.name}"`);
  if (previous?.status?.id && previous.status.id !== id)
    throw conflict(Cluster, name, `the server is another cluster than "${name}" was. Remove "${name}" first`);
}

/** Only the field `token` is sealed. `kubectl apply` copies it into an annotation, and any other copy is refused. */
export function withoutTokenCopies(cluster: Cluster, token: string): Cluster {
  const { [ANNOTATIONS.lastApplied]: applied, ...others } = cluster.metadata.annotations ?? {};
  const kept = applied && withoutTokenField(applied);
  const annotations = kept ? { ...others, [ANNOTATIONS.lastApplied]: kept } : others;
  const metadata = {
    ...cluster.metadata,
    annotations: Object.keys(annotations).length > 0 ? annotations : undefined,
  };
  const { labels, finalizers } = metadata;
  if (
    [annotations, labels, finalizers].some((field) =>
      Object.values(field ?? {}).some((text) => text.includes(token)),
    )
  )
    throw invalid(Cluster, metadata.name, [invalidSecret('metadata', 'must not contain the token')]);
  return { ...cluster, metadata };
}

function withoutTokenField(json: string): string | undefined {
  try {
    const configuration: unknown = JSON.parse(json);
    if (!isJsonObject(configuration)) return undefined;
    return 'token' in configuration ? `${JSON.stringify({ ...configuration, token: undefined })}\n` : json;
  } catch {
    return undefined;
  }
}
