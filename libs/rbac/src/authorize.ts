import { GROUPS } from '@postern/api';
import type { Budget } from './budget.js';
import { DECISION_LIMIT, GrantSearch, UNLIMITED } from './grant-search.js';
import { Grantee } from './grants.js';
import type { Grant } from './indexed-binding.js';
import { type Attributes, CLUSTER, type RoleRef, type Rule, type User, namespaceOf } from './model.js';
import { type PolicyReader, STEPS_PER_GRANT } from './policy.js';
import { scopesAllow } from './scopes/evaluate.js';
import { scopesOf } from './scopes/scope.js';

export type Decision =
  | { allowed: true; because: 'masters' }
  | { allowed: true; because: 'grant'; grant: Grant; rule: Rule }
  | { allowed: false; because: 'disabled' }
  | { allowed: false; because: 'scopes'; scopes: readonly string[] }
  | { allowed: false; because: 'too-large'; project: string }
  | { allowed: false; because: 'no-grant'; missingRoles: readonly RoleRef[] };

/**
 * Decides a request at `now`, in epoch milliseconds. A request that needs many decisions passes its budget,
 * which never changes a decision, but throws once they add up to too much.
 */
export function authorize(
  policy: PolicyReader,
  user: User,
  attributes: Attributes,
  now: number,
  budget?: Budget,
): Decision {
  if (policy.isDisabled(user.name)) return { allowed: false, because: 'disabled' };
  const scopes = scopesOf(user);
  budget?.spend(STEPS_PER_GRANT * (user.groups.length + scopes.length));
  if (!scopesAllow(policy, scopes, attributes)) return { allowed: false, because: 'scopes', scopes };
  if (user.groups.includes(GROUPS.masters)) return { allowed: true, because: 'masters' };

  const project = namespaceOf(attributes);
  const grantee = new Grantee(policy, user, now);
  const search = new GrantSearch(policy, attributes, now);
  const found =
    search.find(grantee.listsIn(CLUSTER), UNLIMITED) ??
    (project === CLUSTER ? undefined : search.find(grantee.listsIn(project), DECISION_LIMIT));
  budget?.spend(search.steps);
  if (found) return { allowed: true, because: 'grant', grant: found.grant, rule: found.rule };
  if (search.isIncomplete) return { allowed: false, because: 'too-large', project };
  return { allowed: false, because: 'no-grant', missingRoles: search.missingRoles };
}
