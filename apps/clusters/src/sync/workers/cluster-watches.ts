import { MANAGED_LABELS, PREFIX, installationOf } from '@postern/clusters';
import type { SyncContext } from '../reconcile/context.js';
import {
  BINDING_KINDS,
  isRoleCopy,
  nameOf,
  NAMESPACES,
  RBAC_KINDS,
  rbacCollection,
} from '../rules/cluster-object.js';
import type { ClusterObject } from '../rules/cluster-object.js';
import { watchCollection } from './collection-watch.js';
import { CLUSTER_ROLES, INSTALLATION, isProjectKey, WATCH_OF } from './keys.js';

export interface ClusterChange {
  key: string;
  /** Whether the object has a label of Postern's. */
  isMarked?: boolean;
  /** Its name in messages, if it has disappeared. */
  deleted?: string | undefined;
}

interface Listener {
  changed(change: ClusterChange): void;
  restarted(): void;
  failing(key: string, error: unknown): void;
}

/** Watches all that Postern keeps in a cluster, and the namespaces and bindings that could be in its way. */
export function watchCluster(context: SyncContext, listener: Listener): void {
  const collections = new Map([['Namespace', NAMESPACES]]);
  for (const kind of RBAC_KINDS) collections.set(kind, rbacCollection(kind));
  const installed = new Set<string>();
  for (const { collection, object } of installationOf(context.cluster.metadata.name)) {
    installed.add(nameOf(object.kind, object.metadata));
    if (!collections.has(object.kind)) collections.set(object.kind, collection);
  }

  function concernOf(kind: string, object: ClusterObject): ClusterChange | undefined {
    const { name, namespace, labels = {} } = object.metadata;
    if (installed.has(nameOf(kind, object.metadata))) return { key: INSTALLATION };
    if (kind === 'Namespace') return { key: name, isMarked: MANAGED_LABELS.projectUid in labels };
    const isMarked = isRoleCopy(object);
    // A copy that has lost its label still has its name.
    return isMarked || name.startsWith(PREFIX) ? { key: namespace ?? CLUSTER_ROLES, isMarked } : undefined;
  }

  for (const [kind, collection] of collections) {
    const isBinding = BINDING_KINDS.includes(kind);
    void watchCollection(context, collection, {
      needsWholeObjects: isBinding,
      changed(object, isDeleted) {
        const named = isBinding ? context.foreign.changed(kind, object, isDeleted) : [];
        for (const key of named.filter(isProjectKey)) listener.changed({ key });
        const concern = concernOf(kind, object);
        if (concern)
          listener.changed({ ...concern, deleted: isDeleted ? nameOf(kind, object.metadata) : undefined });
      },
      restarted() {
        if (isBinding) context.foreign.forget();
        listener.restarted();
      },
      failing: (error) => listener.failing(WATCH_OF + kind, error),
    });
  }
}
