import { Budget } from '../budget.js';
import { cover } from '../cover.js';
import { type Attributes, type Rule, namespaceOf } from '../model.js';
import type { PolicyReader } from '../policy.js';
import { RuleSet } from '../rule-set.js';
import { withoutEscalation } from './escalating.js';
import { type UserScopeName, parseScope } from './scope.js';

const withChildren = (path: string) => [path, `${path}/*`];

/** The discovery paths, which any client needs, whatever its scopes. */
const DISCOVERY_RULE = {
  verbs: ['get'],
  nonResourceURLs: [
    ...['/version', '/api', '/apis', '/oapi', '/swaggerapi', '/.well-known', '/openapi/v3'].flatMap(
      withChildren,
    ),
    ...['/', '/openapi/v2', '/swagger.json', '/swagger-2.0.0.pb-v1', '/osapi', '/osapi/'],
  ],
} satisfies Rule;

/** Every verb on every resource and path. */
export const EVERYTHING = [
  { verbs: ['*'], apiGroups: ['*'], resources: ['*'] },
  { verbs: ['*'], nonResourceURLs: ['*'] },
] satisfies Rule[];

const DISCOVERY = new RuleSet([DISCOVERY_RULE]);

const listProjects: Rule = {
  verbs: ['list', 'watch'],
  apiGroups: ['', 'project.openshift.io'],
  resources: ['projects'],
};

const USER_SCOPE_RULES: Record<UserScopeName, RuleSet> = {
  'user:full': new RuleSet(EVERYTHING),
  'user:info': new RuleSet([
    { verbs: ['get'], apiGroups: ['', 'user.openshift.io'], resources: ['users'], resourceNames: ['~'] },
  ]),
  'user:check-access': new RuleSet([
    { verbs: ['create'], apiGroups: ['authorization.k8s.io'], resources: ['selfsubjectaccessreviews'] },
    {
      verbs: ['create'],
      apiGroups: ['', 'authorization.openshift.io'],
      resources: ['selfsubjectrulesreviews'],
    },
  ]),
  'user:list-scoped-projects': new RuleSet([listProjects]),
  'user:list-projects': new RuleSet([
    listProjects,
    { verbs: ['get'], apiGroups: [''], resources: ['namespaces'] },
  ]),
};

/** The rules that a scope permits, and where: in one namespace, or with `*` in all. */
export function rulesOfScope(
  policy: PolicyReader,
  text: string,
  namespace?: string,
): { rules: RuleSet; namespace: string } | undefined {
  const scope = parseScope(text);
  if (!scope) return undefined;
  if (scope.type === 'user') return { rules: USER_SCOPE_RULES[scope.name], namespace: '*' };
  const role = policy.role({ kind: 'ClusterRole', name: scope.role });
  return (
    role && {
      rules: scope.escalating ? role : withoutEscalation(role, namespace),
      namespace: scope.namespace,
    }
  );
}

/** Each is listed once, however many scopes name it. */
function permittedIn(policy: PolicyReader, scopes: readonly string[], namespace: string): Set<RuleSet> {
  const permitted = new Set<RuleSet>();
  for (const text of scopes) {
    const scope = rulesOfScope(policy, text, namespace);
    if (scope && (scope.namespace === '*' || scope.namespace === namespace)) permitted.add(scope.rules);
  }
  return permitted;
}

/** Whether a token's scopes let a request go on to RBAC. */
export function scopesAllow(
  policy: PolicyReader,
  scopes: readonly string[],
  attributes: Attributes,
): boolean {
  if (scopes.length === 0 || scopes.includes('user:full')) return true;
  for (const rules of permittedIn(policy, scopes, namespaceOf(attributes))) {
    if (rules.allows(attributes)) return true;
  }
  return DISCOVERY.allows(attributes);
}

/** The part of the rules that a token with these scopes can use in a namespace. */
export function narrowToScopes(
  policy: PolicyReader,
  scopes: readonly string[],
  namespace: string,
  rules: readonly Rule[],
  budget = new Budget(),
): readonly Rule[] {
  if (scopes.length === 0) return rules;
  const permitted = [DISCOVERY, ...permittedIn(policy, scopes, namespace)].flatMap((role) => role.rules);
  // Either side may be the narrower one, as when a cluster-admin's token has the scope of a viewer.
  return [...cover(permitted, rules, budget).covered, ...cover(rules, permitted, budget).covered];
}
