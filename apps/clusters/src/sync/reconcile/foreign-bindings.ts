import { MANAGED_LABELS } from '@postern/clusters';
import { foreignAccountProjectsOf, type Binding } from '@postern/rbac';
import { BINDING_KINDS, nameOf, rbacCollection, type ClusterObject } from '../rules/cluster-object.js';
import type { Target } from './changes.js';
import { labelled } from './listing.js';

interface Index {
  /** By a binding's name in messages. Most bindings name no other namespace, and have no entry. */
  namespaces: Map<string, string[]>;
  /** While the list is read: the bindings of which a watch has brought a version, which may be newer. */
  watched?: Set<string> | undefined;
}

function record({ namespaces }: Index, kind: string, binding: ClusterObject, isDeleted = false): void {
  const name = nameOf(kind, binding.metadata);
  const named = isDeleted ? [] : foreignAccountProjectsOf({ ...binding, kind } as ClusterObject & Binding);
  if (named.length > 0) namespaces.set(name, named);
  else namespaces.delete(name);
}

/**
 * Finds the cluster's own bindings that name service accounts of another namespace. Deleting a namespace leaves them
 * behind, and whoever gets that name next can create the accounts and inherit their rights.
 */
export class ForeignBindings {
  /** It is listed on first use, and then follows the watches. */
  private current: { index: Index; listed: Promise<void> } | undefined;

  constructor(private readonly target: Target) {}

  async namingAccountsOf(namespace: string): Promise<string[]> {
    const { index, listed } = (this.current ??= this.load());
    await listed;
    return [...index.namespaces].filter(([, named]) => named.includes(namespace)).map(([name]) => name);
  }

  /** Returns the namespaces that the binding named before. */
  changed(kind: string, binding: ClusterObject, isDeleted: boolean): readonly string[] {
    if (!this.current) return [];
    const { index } = this.current;
    const name = nameOf(kind, binding.metadata);
    const before = index.namespaces.get(name) ?? [];
    index.watched?.add(name);
    record(index, kind, binding, isDeleted);
    return before;
  }

  forget(): void {
    this.current = undefined;
  }

  private load() {
    const index: Index = { namespaces: new Map(), watched: new Set() };
    const listed = this.list(index).catch((error: unknown) => {
      this.forget();
      throw error;
    });
    return { index, listed };
  }

  private async list(index: Index): Promise<void> {
    const { client, signal } = this.target;
    const options = { signal, accept: 'application/json' };
    for (const kind of BINDING_KINDS)
      for await (const binding of labelled(
        client,
        rbacCollection(kind),
        `!${MANAGED_LABELS.roleCopy}`,
        options,
      ))
        if (!index.watched?.has(nameOf(kind, binding.metadata))) record(index, kind, binding);
    index.watched = undefined;
  }
}
