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
  private readonly bindings: LayeredMap<Binding>;
  /** By principal, then by the binding's namespace. */
  private readonly grants: Record<Principal['type'], TwoKeyIndex<Grant>>;
  /** The grants to names that have capitals, by the name in lower case, then by namespace. */
  private readonly capitalized: TwoKeyIndex<Grant>;
  /** By the binding's namespace, then by role key. */
  private readonly byRole: TwoKeyIndex<Binding>;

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

  /** Adds or replaces a role or a binding. Objects of other kinds are ignored. */
  put(object: Role | Binding): void {
    this.remove(object);
    if ('roleRef' in object) this.addBinding(object);
    else if (isRoleKind(object.kind)) {
      this.roles.set(keyOf(scopeOf(object), object.metadata.name), new RuleSet(object.rules ?? []));
    }
  }

  remove(object: { kind: string; metadata: Metadata }): void {
    const key = keyOf(scopeOf(object), object.metadata.name);
    if (isRoleKind(object.kind)) this.roles.delete(key);
    else if (isBindingKind(object.kind)) this.removeBinding(key);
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
  grantsToLookalikes(type: 'user' | 'group', name: string, namespace: string): Grant[] {
    const lower = name.toLowerCase();
    return [...this.grants[type].get(lower, namespace), ...this.capitalized.get(lower, namespace)].filter(
      ({ subject }) => {
        const principal = principalOf(subject, namespace);
        return principal?.type === type && principal.name !== name;
      },
    );
  }

  private addBinding(binding: Binding): void {
    const namespace = scopeOf(binding);
    const key = keyOf(namespace, binding.metadata.name);
    const roleKey = roleKeyOf(binding.roleRef, namespace);
    const expiresAt = expiryOf(binding);
    const confers = heldRoleOf(binding);
    this.bindings.set(key, binding);
    this.byRole.add(namespace, roleKey, binding);

    for (const { subject, principal } of principalsOf(binding)) {
      const grants = this.grants[principal.type];
      const isRepeat = grants.get(principal.name, namespace).at(-1)?.binding === binding;
      if (isRepeat) continue;
      const grant = { binding, subject, roleKey, expiresAt, confers };
      grants.add(principal.name, namespace, grant);
      const lower = principal.name.toLowerCase();
      if (lower !== principal.name) this.capitalized.add(lower, namespace, grant);
    }
  }

  private removeBinding(key: string): void {
    const binding = this.bindings.get(key);
    if (!binding) return;
    const namespace = scopeOf(binding);
    this.bindings.delete(key);
    this.byRole.remove(namespace, roleKeyOf(binding.roleRef, namespace), (other) => other === binding);

    const isOfBinding = (grant: Grant) => grant.binding === binding;
    for (const { principal } of principalsOf(binding)) {
      this.grants[principal.type].remove(principal.name, namespace, isOfBinding);
      const lower = principal.name.toLowerCase();
      if (lower !== principal.name) this.capitalized.remove(lower, namespace, isOfBinding);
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
