import { grantsOf } from './grants.js';
import { type Attributes, MASTERS, type RoleRef, type Rule, type User, namespaceOf } from './model.js';
import type { Grant, PolicyReader } from './policy.js';
import { scopesAllow } from './scopes/evaluate.js';
import { scopesOf } from './scopes/scope.js';

export type Decision =
  | { allowed: true; because: 'masters' }
  | { allowed: true; because: 'grant'; grant: Grant; rule: Rule }
  | { allowed: false; because: 'scopes'; scopes: readonly string[] }
  | { allowed: false; because: 'no-grant'; missingRoles: readonly RoleRef[] };

/** Decides a request at `now`, in epoch milliseconds. */
export function authorize(policy: PolicyReader, user: User, attributes: Attributes, now: number): Decision {
  const scopes = scopesOf(user);
  if (!scopesAllow(policy, scopes, attributes)) return { allowed: false, because: 'scopes', scopes };
  if (user.groups.includes(MASTERS)) return { allowed: true, because: 'masters' };

  const missingRoles: RoleRef[] = [];
  for (const grant of grantsOf(policy, user, namespaceOf(attributes), now)) {
    const role = policy.roleByKey(grant.roleKey);
    const rule = role?.find(attributes);
    if (rule) return { allowed: true, because: 'grant', grant, rule };
    if (!role) missingRoles.push(grant.binding.roleRef);
  }
  return { allowed: false, because: 'no-grant', missingRoles };
}
