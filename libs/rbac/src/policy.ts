import type { Budget } from './budget.js';
import { builtInRole } from './built-in-roles.js';
import { GrantsOnCluster, grantsOn } from './cluster-grants.js';
import type { Grant, IndexedBinding } from './indexed-binding.js';
import { type Binding, CLUSTER, type Metadata, type Role, type RoleRef, type Subject } from './model.js';
import { MultiMap, NO_VALUES, type ReadonlyMultiMap } from './multimap.js';
import { PolicyIndex } from './policy-index.js';
import { roleKeyOf } from './role-key.js';
import { RuleSet } from './rule-set.js';
import { type Principal, accountProjectOf, heldRoleIn, principalOf } from './subjects.js';

/** What it costs to look at a grant. */
export const STEPS_PER_GRANT = 4;

/** What deciding for one user reads of a policy. */
export type PolicyReader = Pick<Policy, 'role' | 'roleByKey' | 'grantsTo' | 'isDisabled'>;

export const scopeOf = ({ metadata }: { metadata: Metadata }) => metadata.namespace ?? CLUSTER;

/** The role whose holders' group a binding's subjects join, if any. */
export const heldRoleOf = (binding: Binding) => heldRoleIn(scopeOf(binding), binding.roleRef);

/** What `on` makes a policy from. */
interface SharedContent {
  index: PolicyIndex;
  cluster: string | undefined;
}

/**
 * All roles, bindings and disabled users, indexed so that no decision walks them. It keeps a compact copy of a binding. Of a
 * role it keeps the rules themselves, which must not change afterwards.
 *
 * The methods that return bindings return all of them. Those that return grants depend on `cluster`.
 */
export class Policy {
  private readonly index: PolicyIndex;
  /** The connected cluster that it decides for. Without one, it decides for Postern's own API. */
  readonly cluster: string | undefined;

  /** With another policy as `base`, it starts with that one's content, never changes it, and decides for the same cluster. */
  constructor(objects: Iterable<Role | Binding> = [], base?: Policy | SharedContent) {
    this.index = base && !(base instanceof Policy) ? base.index : new PolicyIndex(base?.index);
    this.cluster = base?.cluster;
    for (const object of objects) this.put(object);
  }

  /**
   * This policy as it applies on a connected cluster: with the grants that name that cluster, and without those
   * that name only others. Both share their content, so a change to either shows in both.
   */
  on(cluster: string | undefined): Policy {
    return cluster === this.cluster ? this : new Policy([], { index: this.index, cluster });
  }

  /** A policy to try changes on, created without copying. It is invalid once this one changes. */
  fork(): Policy {
    return new Policy([], this);
  }

  /** Calls `use` with a snapshot. Nothing is copied until this policy changes, and then only that part. */
  async withSnapshot<T>(use: (snapshot: Policy) => Promise<T>): Promise<T> {
    const snapshot = this.fork();
    this.index.snapshots.add(snapshot.index);
    try {
      return await use(snapshot);
    } finally {
      this.index.snapshots.delete(snapshot.index);
    }
  }

  /** Adds or replaces a role, a binding or a DisabledUser. Objects of other kinds are ignored. */
  put(object: Role | Binding): void {
    const [namespace, { name }] = [scopeOf(object), object.metadata];
    if ('roleRef' in object) this.index.setBinding(namespace, name, object);
    else if (object.kind === DISABLED_USER) this.index.setDisabled(name, true);
    else if (isRoleKind(object.kind)) {
      this.index.setRole(namespace, name, new RuleSet(object.rules ?? [], namespace !== CLUSTER));
    }
  }

  /** Removes the object of this kind and name. Its other fields are ignored. */
  remove(object: { kind: string; metadata: Metadata }): void {
    if (isRoleKind(object.kind)) this.index.setRole(scopeOf(object), object.metadata.name, undefined);
    else if (isBindingKind(object.kind))
      this.index.setBinding(scopeOf(object), object.metadata.name, undefined);
    else if (object.kind === DISABLED_USER) this.index.setDisabled(object.metadata.name, false);
  }

  /** A disabled user keeps their grants, but is denied everything. */
  isDisabled(user: string): boolean {
    return this.index.disabledUsers.get(user) !== undefined;
  }

  /** The same object for as long as the binding is not replaced. */
  binding(name: string, namespace = CLUSTER): Binding | undefined {
    return this.index.namespaces.get(namespace)?.get(name);
  }

  /** How many subjects a project's RoleBindings have, plus how many values the rules of its Roles have. */
  entriesIn(namespace: string): number {
    return namespace === CLUSTER ? 0 : (this.index.namespaces.get(namespace)?.entries ?? 0);
  }

  /** The rules that a binding in the namespace would get, unless the role is missing. */
  role(roleRef: RoleRef, namespace = CLUSTER): RuleSet | undefined {
    return this.index.roles.get(roleKeyOf(roleRef, namespace));
  }

  roleByKey(roleKey: string): RuleSet | undefined {
    return this.index.roles.get(roleKey) ?? builtInRole(roleKey);
  }

  /** A principal's grants by namespace, expired ones included. */
  grantsTo(type: Principal['type'], name: string): ReadonlyMultiMap<Grant> {
    const grants = this.index.grants[type].to(name);
    return this.cluster === undefined ? grants : new GrantsOnCluster(grants, this.cluster);
  }

  /** A namespace's bindings by role key, expired ones included. */
  bindingsIn(namespace: string): ReadonlyMultiMap<IndexedBinding> {
    return this.index.namespaces.get(namespace)?.byRole() ?? new MultiMap();
  }

  bindingsOf(roleRef: RoleRef, namespace = CLUSTER): readonly Binding[] {
    return this.index.namespaces.get(namespace)?.ofRole(roleKeyOf(roleRef, namespace)) ?? NO_VALUES;
  }

  /** The bindings of the namespaces that match, and of the cluster if the empty name does. It walks all projects. */
  bindingsWhere(matches: (namespace: string) => boolean): Binding[] {
    const lists: (readonly Binding[])[] = [];
    for (const namespace of this.index.namespaces.values())
      if (matches(namespace.name)) for (const ofRole of namespace.byRole().values()) lists.push(ofRole);
    return lists.flat();
  }

  /** The RoleBindings of a cluster role. It walks all projects. On a snapshot, the caller may pause. */
  *localBindingsOf(clusterRoleName: string): Iterable<Binding> {
    const roleRef = { kind: 'ClusterRole', name: clusterRoleName };
    // During a pause, the base may change any index or list that a snapshot still shares with it. So each
    // project is looked up only when it is reached, and its list is copied.
    for (const { name } of this.index.namespaces.values()) {
      if (name !== CLUSTER) yield* this.bindingsOf(roleRef, name).slice();
    }
  }

  /** The grants in a namespace to users or groups whose name differs from this one only in letter case. */
  grantsToLookalikes(type: 'user' | 'group', name: string, namespace: string, budget: Budget): Grant[] {
    const lower = name.toLowerCase();
    return [this.index.grants[type], this.index.capitalized].flatMap((index) => {
      const grants = index.to(lower).get(namespace);
      budget.spend(STEPS_PER_GRANT * (1 + grants.length));
      return grantsOn(grants, this.cluster).filter(
        ({ principal }) => principal?.type === type && principal.name !== name,
      );
    });
  }
}

const DISABLED_USER = 'DisabledUser';
const isRoleKind = (kind: string) => kind === 'Role' || kind === 'ClusterRole';
const isBindingKind = (kind: string) => kind === 'RoleBinding' || kind === 'ClusterRoleBinding';

export function principalsOf(binding: Binding): { subject: Subject; principal: Principal }[] {
  const namespace = scopeOf(binding);
  return (binding.subjects ?? []).flatMap((subject) => {
    const principal = principalOf(subject, namespace);
    return principal ? [{ subject, principal }] : [];
  });
}

/** The projects, other than its own, whose accounts a binding names singly or as their group. */
export function foreignAccountProjectsOf(binding: Binding): string[] {
  const projects = new Set(
    principalsOf(binding).flatMap(({ principal }) => accountProjectOf(principal) ?? []),
  );
  projects.delete(scopeOf(binding));
  return [...projects];
}
