import { ClusterRole, DisabledUser, Role } from '@postern/api';
import type { Reads } from '@postern/event-store';
import { Budget, CLUSTER, principalKey, principalsOf } from '@postern/rbac';
import type { Binding, Grant, Policy, Principal, ReadonlyMultiMap, RoleRef, RuleSet } from '@postern/rbac';
import { type AnyBinding, bindingKindIn } from './kinds.js';
import type { WriterPolicy } from './writer.js';

/** By namespace, the keys whose bindings the decider has read. */
type KeysRead = Map<string, Set<string>>;

const principalKeysOf = (binding: Binding) =>
  principalsOf(binding).map(({ principal }) => principalKey(principal));
const roleKey = ({ kind, name }: RoleRef) => `${kind}:${name}`;

function notTracked(): never {
  throw new Error('a decider may read grants only one namespace at a time');
}

/** The policy as one decider reads it. Everything that it reads goes into the append's read set. */
export class TrackedPolicy implements WriterPolicy {
  /** Shared by all the checks of the decider. */
  readonly budget = new Budget();
  private readonly principals: KeysRead = new Map();
  private readonly roles: KeysRead = new Map();

  constructor(
    private readonly policy: Policy,
    private readonly reads: Reads,
  ) {}

  role(roleRef: RoleRef, namespace = CLUSTER): RuleSet | undefined {
    if (roleRef.kind === 'ClusterRole' || namespace === CLUSTER) this.reads.object(ClusterRole, roleRef.name);
    else this.reads.object(Role, roleRef.name, namespace);
    return this.policy.role(roleRef, namespace);
  }

  roleByKey(key: string): RuleSet | undefined {
    const slash = key.indexOf('/');
    // A built-in role never changes.
    if (slash === 0) return this.policy.roleByKey(key);
    if (slash < 0) return this.role({ kind: 'ClusterRole', name: key });
    return this.role({ kind: 'Role', name: key.slice(slash + 1) }, key.slice(0, slash));
  }

  grantsTo(type: Principal['type'], name: string): ReadonlyMultiMap<Grant> {
    const get = (namespace: string) => {
      const grants = this.policy.grantsTo(type, name).get(namespace);
      if (this.isNew(this.principals, namespace, principalKey({ type, name }), principalKeysOf))
        for (const { binding } of grants) this.record(binding);
      return grants;
    };
    return { get, keys: notTracked, values: notTracked, [Symbol.iterator]: notTracked };
  }

  isDisabled(user: string): boolean {
    this.reads.object(DisabledUser, user);
    return this.policy.isDisabled(user);
  }

  binding(name: string, namespace = CLUSTER): Binding | undefined {
    this.reads.object(bindingKindIn(namespace), name, namespace);
    return this.policy.binding(name, namespace);
  }

  bindingsOf(roleRef: RoleRef, namespace = CLUSTER): readonly Binding[] {
    const bindings = this.policy.bindingsOf(roleRef, namespace);
    if (this.isNew(this.roles, namespace, roleKey(roleRef), (binding) => [roleKey(binding.roleRef)]))
      for (const binding of bindings) this.record(binding);
    return bindings;
  }

  /** Records a read. A namespace's keys share one set, so a caller's groups do not multiply the append's checks. */
  private isNew(
    read: KeysRead,
    namespace: string,
    key: string,
    keysOf: (binding: Binding) => string[],
  ): boolean {
    const keys = read.get(namespace) ?? new Set();
    if (keys.has(key)) return false;
    if (keys.size === 0) {
      const includes = (binding: AnyBinding) => keysOf(binding).some((other) => keys.has(other));
      this.reads.set(bindingKindIn(namespace), { namespace, includes });
    }
    read.set(namespace, keys.add(key));
    return true;
  }

  private record({ metadata: { name, namespace } }: Binding): void {
    this.reads.object(bindingKindIn(namespace), name, namespace);
  }
}
