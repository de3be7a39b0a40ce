/** The reconciliations of what belongs to no project. */
import { clusterGroup, installationOf, pathOf } from '@postern/clusters';
import { nameOf, type ClusterObject } from '../rules/cluster-object.js';
import type { Changes } from './changes.js';
import type { SyncContext } from './context.js';
import { copiesIn } from './listing.js';
import type { Outcome } from './outcome.js';

/** Keeps the copies of cluster roles, and the bindings that apply to the whole cluster. */
export async function reconcileClusterRoles(context: SyncContext, changes: Changes): Promise<Outcome> {
  const { store, roles, copies } = context;
  const found = await copiesIn(context);
  await store.barrier();
  const bound = await roles.inWholeCluster();
  const existing = new Set(
    found.filter(({ kind }) => kind === 'ClusterRole').map(({ object }) => object.metadata.name),
  );
  // Some namespace may bind any copy that is still current, so only an outdated one is unused.
  const unbound = roles
    .allClusterRoles()
    .filter((copy) => !bound.includes(copy) && (existing.has(copy.name) || copies.wasNeeded(copy)));
  return copies.reconcile(changes, { copies: bound, groupOf: clusterGroup, unbound }, found);
}

/** Keeps Postern's account and admission policies as they were installed. */
export async function reconcileInstallation(context: SyncContext, changes: Changes): Promise<Outcome> {
  const { client, signal, store, cluster } = context;
  const manifests = installationOf(cluster.metadata.name);
  const found: (ClusterObject | undefined)[] = [];
  for (const { collection, object } of manifests)
    found.push(await client.get<ClusterObject>(pathOf(collection, object), { signal }));
  // `postern cluster remove` deletes the Cluster first, and then these objects.
  await store.barrier();
  for (const [index, manifest] of manifests.entries()) {
    const { kind, metadata } = manifest.object;
    const existing = found[index];
    if (existing) await changes.put(manifest, existing);
    else if (await changes.create(manifest)) changes.repairs.push(`${nameOf(kind, metadata)} was deleted`);
  }
  return {};
}
