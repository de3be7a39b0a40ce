import type { Budget } from './budget.js';
import { expiryOf } from './expiry.js';
import { LayeredMap } from './layered-map.js';
import type { ReadonlyLists } from './lists.js';
import { type Binding, CLUSTER, type Metadata, type Role, type RoleRef, type Subject } from './model.js';
import { RuleSet } from './rule-set.js';
import { HELD_ROLES, type Principal, accountProjectOf, principalOf } from './subjects.js';
import { TwoKeyIndex } from './two-key-index.js';

/** One subject's share of one binding. */
export interface Grant {
  binding: Binding;
  subject: Subject;
  /** The role's key in the policy. */
  roleKey: string;
  /** In epoch milliseconds, or `NEVER`. */
  expiresAt: number;
  /** The role whose holders' group this grant makes its subject a member of. */
  confers: string | undefined;
  /** Where the subject is a holders' group: the grant that makes the user a member. */
  through?: Grant;
}

/** What it costs to look at a grant. */
export const STEPS_PER_GRANT = 4;

interface IndexedBinding {
  binding: Binding;
  grants: readonly Grant[];
}

/** What deciding for one user reads of a policy. */
export type PolicyReader = Pick<Policy, 'role' | 'roleByKey' | 'grantsTo'>;

// No name holds a slash, so the two forms cannot collide.
const keyOf = (namespace: string, name: string) => (namespace === CLUSTER ? name : `${namespace}/${name}`);

export const roleKeyOf = ({ kind, name }: RoleRef, namespace: string) =>
  keyOf(kind === 'ClusterRole' ? CLUSTER : namespace, name);

export const scopeOf = ({ metadata }: { metadata: Metadata }) => metadata.namespace ?? CLUSTER;

/** The role whose holders' group a binding's subjects join, if any. */
export function heldRoleOf(binding: Binding): string | undefined {
  const { name } = binding.roleRef;
  return scopeOf(binding) === CLUSTER && HELD_ROLES.includes(name) ? name : undefined;
}

/**
 * All roles and bindings, indexed so that no question walks them. It keeps the objects that it is given,
 * which must not change afterwards.
 */
export class Policy {
  private readonly roles: LayeredMap<RuleSet>;
  private readonly bindings: LayeredMap<IndexedBinding>;
  /** By principal, then by the binding's namespace. */
  private readonly grants: Record<Principal['type'], TwoKeyIndex<Grant>>;
  /** The grants to names that have capitals, by the name in lower case, then by namespace. */
  private readonly capitalized: TwoKeyIndex<Grant>;
  /** By the binding's namespace, then by role key. */
  private readonly byRole: TwoKeyIndex<Binding>;
  private readonly snapshots = new Set<Policy>();

  constructor(objects: Iterable<Role | Binding> = [], below?: Policy) {
    this.roles = new LayeredMap(below?.roles);
    this.bindings = new LayeredMap(below?.bindings);
    this.grants = {
      user: new TwoKeyIndex(below?.grants.user),
      group: new TwoKeyIndex(below?.grants.group),
      holders: new TwoKeyIndex(below?.grants.holders),
    };
    this.capitalized = new TwoKeyIndex(below?.capitalized);
    this.byRole = new TwoKeyIndex(below?.byRole);
    for (const object of objects) this.put(object);
  }

  /** A policy to try changes on, made without copying. It is void once this one changes. */
  fork(): Policy {
    return new Policy([], this);
  }

  /** Lends out this policy as it is now. Nothing is copied until this one changes, and then only that part. */
  async withSnapshot<T>(use: (snapshot: Policy) => Promise<T>): Promise<T> {
    const snapshot = this.fork();
    this.snapshots.add(snapshot);
    try {
      return await use(snapshot);
    } finally {
      this.snapshots.delete(snapshot);
    }
  }

  /** Adds or replaces a role or a binding. Objects of other kinds are ignored. */
  put(object: Role | Binding): void {
    this.remove(object);
    if ('roleRef' in object) this.addBinding(object);
    else if (isRoleKind(object.kind)) {
      this.roles.set(
        keyOf(scopeOf(object), object.metadata.name),
        new RuleSet(object.rules ?? [], scopeOf(object) !== CLUSTER),
      );
    }
  }

  remove(object: { kind: string; metadata: Metadata }): void {
    const key = keyOf(scopeOf(object), object.metadata.name);
    if (isRoleKind(object.kind)) {
      for (const { roles } of this.snapshots) roles.keep(key);
      this.roles.delete(key);
    } else if (isBindingKind(object.kind)) this.removeBinding(key);
  }

  /** Whether there is a binding of this one's name. */
  has(binding: Binding): boolean {
    return this.bindings.get(keyOf(scopeOf(binding), binding.metadata.name)) !== undefined;
  }

  /** The rules that a binding in the namespace would get, unless the role is missing. */
  role(roleRef: RoleRef, namespace = CLUSTER): RuleSet | undefined {
    return this.roles.get(roleKeyOf(roleRef, namespace));
  }

  roleByKey(roleKey: string): RuleSet | undefined {
    return this.roles.get(roleKey);
  }

  /** A principal's grants by namespace, expired ones included. */
  grantsTo(type: Principal['type'], name: string): ReadonlyLists<Grant> {
    return this.grants[type].under(name);
  }

  /** A namespace's bindings by role key, expired ones included. */
  bindingsIn(namespace: string): ReadonlyLists<Binding> {
    return this.byRole.under(namespace);
  }

  bindingsOf(roleRef: RoleRef, namespace = CLUSTER): readonly Binding[] {
    return this.byRole.get(namespace, roleKeyOf(roleRef, namespace));
  }

  /** The grants in a namespace to users or groups whose name differs from this one only in letter case. */
  grantsToLookalikes(type: 'user' | 'group', name: string, namespace: string, budget: Budget): Grant[] {
    const lower = name.toLowerCase();
    const lists = [this.grants[type].get(lower, namespace), this.capitalized.get(lower, namespace)];
    return lists.flatMap((grants) => {
      budget.spend(STEPS_PER_GRANT * (1 + grants.length));
      return grants.filter(({ subject }) => {
        const principal = principalOf(subject, namespace);
        return principal?.type === type && principal.name !== name;
      });
    });
  }

  private addBinding(binding: Binding): void {
    const namespace = scopeOf(binding);
    const key = keyOf(namespace, binding.metadata.name);
    const roleKey = roleKeyOf(binding.roleRef, namespace);
    const expiresAt = expiryOf(binding);
    const confers = heldRoleOf(binding);
    for (const snapshot of this.snapshots) snapshot.keep(key, binding);
    this.byRole.add(namespace, roleKey, binding);

    const grants: Grant[] = [];
    for (const subject of binding.subjects ?? []) {
      const principal = principalOf(subject, namespace);
      if (!principal) continue;
      const index = this.grants[principal.type];
      const isRepeat = index.get(principal.name, namespace).at(-1)?.binding === binding;
      if (isRepeat) continue;
      const grant = { binding, subject, roleKey, expiresAt, confers };
      grants.push(grant);
      index.add(principal.name, namespace, grant);
      const lower = principal.name.toLowerCase();
      if (lower !== principal.name) this.capitalized.add(lower, namespace, grant);
    }
    // The copy drops the room that an array keeps for growing.
    this.bindings.set(key, { binding, grants: grants.slice() });
  }

  private removeBinding(key: string): void {
    const indexed = this.bindings.get(key);
    if (!indexed) return;
    const { binding, grants } = indexed;
    const namespace = scopeOf(binding);
    for (const snapshot of this.snapshots) snapshot.keep(key, binding);
    this.bindings.delete(key);
    this.byRole.remove(namespace, roleKeyOf(binding.roleRef, namespace), binding);

    for (const grant of grants) {
      const principal = principalOf(grant.subject, namespace);
      if (!principal) continue;
      this.grants[principal.type].remove(principal.name, namespace, grant);
      const lower = principal.name.toLowerCase();
      if (lower !== principal.name) this.capitalized.remove(lower, namespace, grant);
    }
  }

  /** Copies the entries that a binding is about to change in the policy below. */
  private keep(key: string, binding: Binding): void {
    this.bindings.keep(key);
    this.byRole.keep(scopeOf(binding));
    for (const { principal } of principalsOf(binding)) {
      this.grants[principal.type].keep(principal.name);
      const lower = principal.name.toLowerCase();
      if (lower !== principal.name) this.capitalized.keep(lower);
    }
  }
}

const isRoleKind = (kind: string) => kind === 'Role' || kind === 'ClusterRole';
const isBindingKind = (kind: string) => kind === 'RoleBinding' || kind === 'ClusterRoleBinding';

export function principalsOf(binding: Binding): { subject: Subject; principal: Principal }[] {
  return (binding.subjects ?? []).flatMap((subject) => {
    const principal = principalOf(subject, scopeOf(binding));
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
