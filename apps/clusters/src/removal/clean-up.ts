import type { Cluster } from '@postern/api';
import { identify, UnsuitableCluster } from '@postern/cluster-account';
import type { KubernetesClient } from '../connection/kubernetes-client.js';
import { withClient } from '../connection/with-client.js';
import { pruneCluster } from '../sync/prune-cluster.js';
import { uninstall } from './uninstall.js';

/** From the start. The gateway waits 15 s, and nothing may go on after the reply, when the cluster can be added again. */
const DEADLINES_MS = { identify: 3_000, prune: 9_000, uninstall: 13_000 };

/** Takes Postern's objects out of a cluster whose Cluster has been deleted. Says what is left, if anything is. */
export async function cleanUp(
  { metadata, spec, status }: Cluster,
  token: string | undefined,
): Promise<string | undefined> {
  const validity = status?.credentialExpiresAt ? ` until ${status.credentialExpiresAt}` : '';
  const accountIsLeft = (why: string) =>
    `Postern's account, roles and admission policies are left in the cluster, and its token may be valid${validity}: ${why}`;
  // A restored copy is paused, and the account is still that of the Postern that it was copied from.
  if (spec.paused) return accountIsLeft('it was paused');
  if (!token) return accountIsLeft('the credential could not be read');

  const start = Date.now();
  const whyFailed = (deadlineMs: number, work: (client: KubernetesClient) => Promise<void>) =>
    withClient(spec, token, start + deadlineMs - Date.now(), work).then(
      () => undefined,
      (error: unknown) => (error instanceof Error ? error.message : String(error)),
    );
  const unusable = await whyFailed(DEADLINES_MS.identify, async (client) => {
    if ((await identify(client)).id !== status?.id)
      throw new UnsuitableCluster('another cluster answers at its address');
  });
  if (unusable) return accountIsLeft(unusable);
  // The copies give nothing once the account is gone, so it is removed even if they are left.
  const unpruned = await whyFailed(DEADLINES_MS.prune, pruneCluster);
  const installed = await whyFailed(DEADLINES_MS.uninstall, (client) => uninstall(client, metadata.name));
  if (installed) return accountIsLeft(installed);
  return unpruned && `Postern's account is removed, but some of its roles and bindings are left: ${unpruned}`;
}
