import { GROUPS } from '@postern/api';
import { authorize } from './authorize.js';
import { type SearchLimit, DECISION_LIMIT, GrantSearch } from './grant-search.js';
import { Grantee, grantsOf, rolesOf } from './grants.js';
import { CLUSTER, type ResourceAttributes, type User } from './model.js';
import type { Policy } from './policy.js';
import { type RuleSet, ruleAllows } from './rule-set.js';
import { rulesOfScope } from './scopes/evaluate.js';
import { scopesOf } from './scopes/scope.js';

/** Every project, or those of these names that exist. */
export type VisibleProjects = 'all' | ReadonlySet<string>;

/** Every project is searched with this limit first, so that a large project does not delay a small one. */
const FIRST_LIMIT: SearchLimit = { grants: 20, steps: 100 };
const LATER_LIMITS: readonly SearchLimit[] = [{ grants: 500, steps: 3_000 }, DECISION_LIMIT];
/** For each of the later limits, in all the projects that are still undecided together. */
const STEPS_PER_ROUND = 150_000;

const ANY_NAMESPACE: ResourceAttributes = { verb: 'get', resource: 'namespaces' };

const getNamespace = (name: string): ResourceAttributes => ({
  verb: 'get',
  resource: 'namespaces',
  name,
  namespace: name,
});

export const isVisible = (visible: VisibleProjects, name: string) => visible === 'all' || visible.has(name);

/** A project is visible to whoever may get its namespace. */
export function canSeeProject(policy: Policy, user: User, project: string, now: number): boolean {
  return authorize(policy, user, getNamespace(project), now).allowed;
}

const shownByRole = new WeakMap<RuleSet, VisibleProjects>();

/** The projects that a role shows where it is granted cluster-wide. */
function shownBy(role: RuleSet): VisibleProjects {
  let shown = shownByRole.get(role);
  if (!shown) {
    const names = role.rules
      .filter((rule) => ruleAllows({ ...rule, resourceNames: [] }, ANY_NAMESPACE))
      .map(({ resourceNames = [] }) => resourceNames);
    shown = names.some(({ length }) => length === 0) ? 'all' : new Set(names.flat());
    shownByRole.set(role, shown);
  }
  return shown;
}

function shownByAny(roles: Iterable<RuleSet>): 'all' | Set<string> {
  const visible = new Set<string>();
  for (const role of roles) {
    const shown = shownBy(role);
    if (shown === 'all') return 'all';
    for (const name of shown) visible.add(name);
  }
  return visible;
}

function* byLocalBindings(policy: Policy, user: User, now: number): Generator<string> {
  let undecided = [...new Grantee(policy, user, now).listsByProject()];
  for (const limit of [FIRST_LIMIT, ...LATER_LIMITS]) {
    const round = undecided;
    undecided = [];
    let steps = 0;
    for (const entry of round) {
      if (limit !== FIRST_LIMIT && steps > STEPS_PER_ROUND) break;
      const [project, lists] = entry;
      const search = new GrantSearch(policy, getNamespace(project), now);
      if (search.find(lists, limit)) yield project;
      else if (search.isIncomplete) undecided.push(entry);
      steps += search.steps;
    }
  }
}

function byBindings(policy: Policy, user: User, now: number): VisibleProjects {
  if (user.groups.includes(GROUPS.masters)) return 'all';
  const visible = shownByAny(rolesOf(policy, grantsOf(policy, user, CLUSTER, now)).roles);
  if (visible !== 'all') for (const project of byLocalBindings(policy, user, now)) visible.add(project);
  return visible;
}

function byScopes(policy: Policy, scopes: readonly string[]): VisibleProjects {
  if (scopes.length === 0) return 'all';
  const permitted = scopes.flatMap((scope) => rulesOfScope(policy, scope) ?? []);
  const visible = shownByAny(
    new Set(permitted.flatMap(({ rules, namespace }) => (namespace === '*' ? rules : []))),
  );
  if (visible === 'all') return 'all';
  for (const { rules, namespace } of permitted) {
    if (namespace !== '*' && isVisible(shownBy(rules), namespace)) visible.add(namespace);
  }
  return visible;
}

/**
 * The projects for which `canSeeProject` holds, found from the user's own grants. Where several projects
 * each bind very much to the user, some of those may be left out.
 */
export function visibleProjects(policy: Policy, user: User, now: number): VisibleProjects {
  const bound = byBindings(policy, user, now);
  const permitted = byScopes(policy, scopesOf(user));
  if (permitted === 'all') return bound;
  return new Set([...permitted].filter((project) => isVisible(bound, project)));
}
