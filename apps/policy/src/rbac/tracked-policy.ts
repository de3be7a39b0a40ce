import { ClusterRole, Role } from '@postern/api';
import type { Reads } from '@postern/event-store';
import { Budget, CLUSTER, principalsOf } from '@postern/rbac';
import type { Binding, Grant, Policy, Principal, ReadonlyLists, RoleRef, RuleSet } from '@postern/rbac';
import { type AnyBinding, bindingKindIn } from './kinds.js';
import type { WriterPolicy } from './writer.js';

/** By namespace, the keys whose bindings a decision has read. */
type Asked = Map<string, Set<string>>;

const principalKey = ({ type, name }: Principal) => `${type}:${name}`;
const principalKeysOf = (binding: Binding) =>
  principalsOf(binding).map(({ principal }) => principalKey(principal));
const roleKey = ({ kind, name }: RoleRef) => `${kind}:${name}`;

function notTracked(): never {
  throw new Error('a decision may read grants only a namespace at a time');
}

/** The policy as one decision reads it. Whatever it is asked goes into the append's read set. */
export class TrackedPolicy implements WriterPolicy {
  /** For all the checks of the decision together. */
  readonly budget = new Budget();
  private readonly principals: Asked = new Map();
  private readonly roles: Asked = new Map();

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
    if (slash < 0) return this.role({ kind: 'ClusterRole', name: key });
    return this.role({ kind: 'Role', name: key.slice(slash + 1) }, key.slice(0, slash));
  }

  grantsTo(type: Principal['type'], name: string): ReadonlyLists<Grant> {
    const get = (namespace: string) => {
      const grants = this.policy.grantsTo(type, name).get(namespace);
      if (this.isNew(this.principals, namespace, principalKey({ type, name }), principalKeysOf))
        for (const { binding } of grants) this.record(binding);
      return grants;
    };
    return { get, keys: notTracked, values: notTracked, [Symbol.iterator]: notTracked };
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

  /** One set stands for all keys in a namespace, so that a caller's groups do not multiply the append's checks. */
  private isNew(
    asked: Asked,
    namespace: string,
    key: string,
    keysOf: (binding: Binding) => string[],
  ): boolean {
    const keys = asked.get(namespace) ?? new Set();
    if (keys.has(key)) return false;
    if (keys.size === 0) {
      const includes = (binding: AnyBinding) => keysOf(binding).some((other) => keys.has(other));
      this.reads.set(bindingKindIn(namespace), { namespace, includes });
    }
    asked.set(namespace, keys.add(key));
    return true;
  }

  private record({ metadata: { name, namespace } }: Binding): void {
    this.reads.object(bindingKindIn(namespace), name, namespace);
  }
}
