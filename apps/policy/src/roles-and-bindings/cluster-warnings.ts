import { ANNOTATIONS, clustersOf } from '@postern/api';
import { listed, principalKey, principalsOf, type Binding } from '@postern/rbac';

const keysOf = (binding: Binding) => principalsOf(binding).map(({ principal }) => principalKey(principal));

function gainsSubject(binding: Binding, previous: Binding): boolean {
  const before = new Set(keysOf(previous));
  return keysOf(binding).some((key) => !before.has(key));
}

/** What the writer of a binding may not know about the clusters that it names. */
export function warningsAboutClusters(
  binding: Binding,
  previous: Binding | undefined,
  isConnected: (cluster: string) => boolean,
): string[] {
  const [clusters, before] = [clustersOf(binding), previous && clustersOf(previous)];
  const annotation = `the annotation ${ANNOTATIONS.clusters}`;
  if (!clusters)
    return before ? [`without ${annotation}, this binding now applies in Postern and on every cluster`] : [];
  if (clusters.length === 0) return [`this binding applies nowhere, until you correct ${annotation}`];

  const unknown = clusters.filter((name) => !before?.includes(name) && !isConnected(name));
  const notConnected = `no connected cluster is named ${listed(unknown, ' or ')}; the binding will apply on a cluster that is added with that name, or that uses the webhooks under it`;
  const isAppended = previous && before && gainsSubject(binding, previous);
  return [
    ...(unknown.length > 0 ? [notConnected] : []),
    ...(isAppended
      ? [`this binding applies only on ${listed(clusters, ', ')}, also for its new subjects`]
      : []),
  ];
}
