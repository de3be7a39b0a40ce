import type { Manifest, RoleCopy } from '@postern/clusters';
import { pathOf } from '@postern/clusters';
import { BINDING_KINDS, nameOf, type ClusterObject } from '../rules/cluster-object.js';
import { bindingManifests, firstSubjectOf, isGenuineBinding, roleManifest } from '../rules/copy-manifests.js';
import { KEEP_UNUSED_MS, keptUnused, type UnusedSince } from '../rules/unused-copies.js';
import type { Changes, Found, Target } from './changes.js';
import { concurrently } from './concurrently.js';
import type { Outcome } from './outcome.js';

interface Wanted {
  /** Unset for the whole cluster. */
  namespace?: string;
  copies: readonly RoleCopy[];
  groupOf(copy: RoleCopy): string;
  /** Cluster roles that are to exist without a binding here, because namespaces bind them. */
  unbound?: readonly RoleCopy[];
}

const keyOf = ({ kind, object }: Found) => nameOf(kind, object.metadata);

/** Keeps the copies of roles, and their bindings, in one cluster. */
export class RoleCopies {
  /** The ClusterRoles that have been seen to be right, by name, so that not every project has to read them. */
  private readonly clusterRoles = new Map<string, 'right' | 'in doubt'>();
  private readonly unused = new Map<string | undefined, UnusedSince>();

  constructor(private readonly target: Target) {}

  /** Whether a binding has needed this copy of a cluster role. */
  wasNeeded({ name }: RoleCopy): boolean {
    return this.clusterRoles.has(name);
  }

  /** `found` must have been read before Postern's state was, or it could hold a faster replica's newer work. */
  async reconcile(changes: Changes, wanted: Wanted, found: readonly Found[]): Promise<Outcome> {
    const { namespace, copies, unbound = [] } = wanted;
    const byName = new Map(found.map((each) => [keyOf(each), each.object]));
    const needed = new Set<string>();
    const take = ({ object }: Manifest) => {
      const name = nameOf(object.kind, object.metadata);
      needed.add(name);
      return byName.get(name);
    };
    const putRole = async (copy: RoleCopy) => {
      const manifest = roleManifest(copy, namespace);
      if (copy.kind === 'Role') return changes.put(manifest, take(manifest));
      if (!namespace) return this.putClusterRole(changes, manifest, take(manifest));
      if (this.clusterRoles.get(copy.name) === 'right') return true;
      const { client, signal } = this.target;
      const path = pathOf(manifest.collection, manifest.object);
      return this.putClusterRole(changes, manifest, await client.get<ClusterObject>(path, { signal }));
    };

    const bound = new Map<string, RoleCopy>();
    await concurrently(unbound, putRole);
    await concurrently(copies, async (copy) => {
      const group = wanted.groupOf(copy);
      const bindings = bindingManifests(copy, group, namespace).map((each) => [each, take(each)] as const);
      // An object of the copy's name that could not be corrected may hold any rules.
      if (!(await putRole(copy))) return;
      for (const [manifest, existing] of bindings) if (!(await changes.put(manifest, existing))) return;
      bound.set(group, copy);
    });
    const unneeded = found.filter((each) => !needed.has(keyOf(each)));
    const groups = new Set(copies.map((copy) => wanted.groupOf(copy)));
    const givesAccess = ({ kind, object }: Found) =>
      BINDING_KINDS.includes(kind) && (!isGenuineBinding(object) || groups.has(firstSubjectOf(object)));
    await concurrently(unneeded.filter(givesAccess), async (each) => {
      if (await changes.delete(each))
        changes.repairs.push(`${keyOf(each)} had Postern's label, and gave more access`);
    });
    const unused = unneeded.filter((each) => !givesAccess(each));
    return { bound, againAt: await this.prune(changes, namespace, unused) };
  }

  /** Deletes all of them at once, from a namespace that is no longer a project's. */
  async removeAll(changes: Changes, namespace: string, found: readonly Found[]): Promise<void> {
    this.unused.delete(namespace);
    await concurrently(found, (each) => changes.delete(each));
  }

  private async putClusterRole(changes: Changes, manifest: Manifest, found: ClusterObject | undefined) {
    const isRight = await changes.put(manifest, found);
    this.clusterRoles.set(manifest.object.metadata.name, isRight ? 'right' : 'in doubt');
    return isRight;
  }

  /** Returns when the next of those that stay is due. */
  private async prune(changes: Changes, namespace: string | undefined, unused: readonly Found[]) {
    // If one is needed again, it may have been changed in the meantime.
    for (const { kind, object } of unused)
      if (kind === 'ClusterRole') this.clusterRoles.delete(object.metadata.name);
    // What gives nobody anything is not worth a report.
    if (this.target.isPaused) return undefined;
    const uids = unused.map(({ object }) => object.metadata.uid);
    const kept = keptUnused(uids, this.unused.get(namespace), Date.now());
    if (kept.size > 0) this.unused.set(namespace, kept);
    else this.unused.delete(namespace);
    const due = unused.filter(({ object }) => !kept.has(object.metadata.uid));
    await concurrently(due, (each) => changes.delete(each));
    return kept.size > 0 ? Math.min(...kept.values()) + KEEP_UNUSED_MS : undefined;
  }
}
