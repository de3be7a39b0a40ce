import { authorize } from './authorize.js';
import { grantsOf, localGrantsOf } from './grants.js';
import { CLUSTER, type ResourceAttributes, type User } from './model.js';
import { type Policy, scopeOf } from './policy.js';
import { scopesAllow } from './scopes/evaluate.js';
import { parseScope, scopesOf, withoutScopes } from './scopes/scope.js';

/** Every project, or those of these names that exist. */
export type VisibleProjects = 'all' | ReadonlySet<string>;

const ANY_NAMESPACE: ResourceAttributes = { verb: 'get', resource: 'namespaces' };

const getNamespace = (name: string): ResourceAttributes => ({ ...ANY_NAMESPACE, name, namespace: name });

/** A project is visible to whoever may get its namespace. */
export function canSeeProject(policy: Policy, user: User, project: string, now: number): boolean {
  return authorize(policy, user, getNamespace(project), now).allowed;
}

function byBindings(policy: Policy, user: User, now: number): VisibleProjects {
  if (authorize(policy, withoutScopes(user), ANY_NAMESPACE, now).allowed) return 'all';
  const visible = new Set<string>();
  for (const grant of grantsOf(policy, user, CLUSTER, now)) {
    const role = policy.roleByKey(grant.roleKey);
    for (const name of role?.rules.flatMap((rule) => rule.resourceNames ?? []) ?? []) {
      if (role?.allows(getNamespace(name))) visible.add(name);
    }
  }
  for (const grant of localGrantsOf(policy, user, now)) {
    const project = scopeOf(grant.binding);
    if (policy.roleByKey(grant.roleKey)?.allows(getNamespace(project))) visible.add(project);
  }
  return visible;
}

/** The projects that role scopes name, directly or in their role's rules. */
function namedByScopes(policy: Policy, scopes: readonly string[]): string[] {
  return scopes.flatMap((text) => {
    const scope = parseScope(text);
    if (scope?.type !== 'role') return [];
    if (scope.namespace !== '*') return [scope.namespace];
    const role = policy.role({ kind: 'ClusterRole', name: scope.role });
    return role?.rules.flatMap((rule) => rule.resourceNames ?? []) ?? [];
  });
}

/** The projects for which `canSeeProject` holds, found from the user's own grants. */
export function visibleProjects(policy: Policy, user: User, now: number): VisibleProjects {
  const bound = byBindings(policy, user, now);
  const scopes = scopesOf(user);
  if (scopesAllow(policy, scopes, ANY_NAMESPACE)) return bound;
  const candidates = bound === 'all' ? namedByScopes(policy, scopes) : [...bound];
  return new Set(candidates.filter((project) => scopesAllow(policy, scopes, getNamespace(project))));
}
