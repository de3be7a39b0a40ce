import { clusterUrl, contextName, serverName } from '@postern/clusters/kubeconfig';
import type { Connection } from '../client/connection.js';
import { type Kubeconfig, upsert } from '../client/kubeconfig.js';
import { withServer } from '../login/saved-login.js';

export interface ClusterContexts extends Pick<Connection, 'server' | 'tls'> {
  username: string;
  clusters: readonly string[];
  /** The name of the user's entry. */
  user: string;
  /** `chosen` replaces a context's project, and `initial` is that of a new context. */
  namespace: { chosen?: string; initial?: string };
}

export const contextOf = (
  { server, username }: Pick<ClusterContexts, 'server' | 'username'>,
  cluster: string,
) => contextName(clusterUrl(server, cluster), username);

/** Adds or updates a context for each cluster. Everything else is kept. */
export function withClusterContexts(config: Kubeconfig, wanted: ClusterContexts): Kubeconfig {
  const { tls, user, namespace } = wanted;
  return wanted.clusters.reduce((edited, cluster) => {
    const [server, name] = [clusterUrl(wanted.server, cluster), contextOf(wanted, cluster)];
    const earlier = edited.contexts.find((entry) => entry.name === name);
    const context = {
      ...earlier?.context,
      cluster: serverName(server),
      user,
      namespace: namespace.chosen ?? earlier?.context.namespace ?? namespace.initial,
    };
    const contexts = upsert(edited.contexts, { ...earlier, name, context });
    return { ...withServer(edited, { server, tls }), contexts };
  }, config);
}

/** This user's contexts for clusters that are not usable now. They are kept, since a grant may come back. */
export function unusableContexts({ contexts }: Kubeconfig, wanted: ClusterContexts): string[] {
  const usable = new Set(wanted.clusters.map((cluster) => contextOf(wanted, cluster)));
  return contexts
    .map(({ name }) => name)
    .filter((name) => name.startsWith(contextOf(wanted, '')) && !usable.has(name));
}
