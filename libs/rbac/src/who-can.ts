import { expiryOf } from './expiry.js';
import { type Attributes, type Binding, CLUSTER, MASTERS, type RoleRef, namespaceOf } from './model.js';
import { type Policy, principalsOf } from './policy.js';
import type { Principal } from './subjects.js';

export interface WhoCan {
  /** Sorted, with accounts under their user names. */
  users: string[];
  /** Sorted. A holders' group is replaced by its members. */
  groups: string[];
  missingRoles: RoleRef[];
}

function livePrincipals(bindings: readonly Binding[], now: number): Principal[] {
  return bindings
    .filter((binding) => now < expiryOf(binding))
    .flatMap((binding) => principalsOf(binding).map(({ principal }) => principal));
}

const namesOf = (principals: readonly Principal[], wanted: Principal['type']) =>
  [...new Set(principals.filter(({ type }) => type === wanted).map(({ name }) => name))].sort();

/** Everyone who may do something. Each bound role is asked once, and only the bindings that allow are read. */
export function whoCan(policy: Policy, attributes: Attributes, now: number): WhoCan {
  const bound = [...new Set([CLUSTER, namespaceOf(attributes)])].flatMap((scope) => [
    ...policy.bindingsIn(scope),
  ]);
  const allowing = bound.flatMap(([key, bindings]) =>
    policy.roleByKey(key)?.allows(attributes) ? bindings : [],
  );
  const missingRoles = bound.flatMap(([key, [first]]) =>
    first && !policy.roleByKey(key) ? first.roleRef : [],
  );

  const direct = livePrincipals(allowing, now);
  const holders = namesOf(direct, 'holders').flatMap((name) =>
    livePrincipals(policy.bindingsOf({ kind: 'ClusterRole', name }), now),
  );
  const all = direct.concat(holders, { type: 'group', name: MASTERS });
  return { users: namesOf(all, 'user'), groups: namesOf(all, 'group'), missingRoles };
}
