import { expiryOf } from './expiry.js';
import { type Attributes, type Binding, CLUSTER, MASTERS, type RoleRef, namespaceOf } from './model.js';
import { type Grant, type Policy, heldRoleOf, principalsOf, roleKeyOf, scopeOf } from './policy.js';
import { type Principal, confersIn } from './subjects.js';

export interface WhoCan {
  /** Sorted, with accounts under their user names. */
  users: string[];
  /** Sorted. A holders' group is replaced by its members. */
  groups: string[];
  /** The namespace's own first. */
  grants: Grant[];
  missingRoles: RoleRef[];
}

interface Share {
  principal: Principal;
  grant: Grant;
}

function liveShares(bindings: readonly Binding[], now: number): Share[] {
  return bindings.flatMap((binding) => {
    const expiresAt = expiryOf(binding);
    if (now >= expiresAt) return [];
    const ofBinding = {
      binding,
      roleKey: roleKeyOf(binding.roleRef, scopeOf(binding)),
      expiresAt,
      confers: heldRoleOf(binding),
    };
    return principalsOf(binding).map(({ subject, principal }) => ({
      principal,
      grant: { ...ofBinding, subject },
    }));
  });
}

/** A share of a holders' group is one of each of its members. */
function ofMembers(policy: Policy, share: Share, now: number): Share[] {
  const { principal, grant } = share;
  if (principal.type !== 'holders') return [share];
  return liveShares(policy.bindingsOf({ kind: 'ClusterRole', name: principal.name }), now)
    .filter(
      (member) => member.principal.type !== 'holders' && confersIn(member.grant, scopeOf(grant.binding)),
    )
    .map(({ principal, grant: through }) => ({
      principal,
      grant: { ...grant, through, expiresAt: Math.min(grant.expiresAt, through.expiresAt) },
    }));
}

const namesOf = (principals: readonly Principal[], wanted: Principal['type']) =>
  [...new Set(principals.filter(({ type }) => type === wanted).map(({ name }) => name))].sort();

/** Everyone who may do something. Each bound role is asked once, and only the bindings that allow are read. */
export function whoCan(policy: Policy, attributes: Attributes, now: number): WhoCan {
  const bound = [...new Set([namespaceOf(attributes), CLUSTER])].flatMap((scope) => [
    ...policy.bindingsIn(scope),
  ]);
  const allowing = bound.flatMap(([key, bindings]) =>
    policy.roleByKey(key)?.allows(attributes) ? bindings : [],
  );
  const missingRoles = bound.flatMap(([key, [first]]) =>
    first && !policy.roleByKey(key) ? first.roleRef : [],
  );

  const shares = liveShares(allowing, now).flatMap((share) => ofMembers(policy, share, now));
  const all = shares.map(({ principal }) => principal).concat({ type: 'group', name: MASTERS });
  const grants = shares.map(({ grant }) => grant);
  return { users: namesOf(all, 'user'), groups: namesOf(all, 'group'), grants, missingRoles };
}
