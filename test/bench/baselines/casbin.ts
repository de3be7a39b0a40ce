import { createRequire } from 'node:module';

// Its CommonJS build is the faster of the two.
const { newEnforcer, newModelFromString } = createRequire(import.meta.url)('casbin');

const CLUSTER = '*';
const HOLDS_ROLE = `(g(r.sub, p.role, r.dom) || g(r.sub, p.role, "${CLUSTER}"))`;

const model = (policy: string, roles: string, matcher: string) =>
  newModelFromString(`
    [request_definition]
    r = sub, dom, permission
    [policy_definition]
    p = ${policy}
    [role_definition]
    ${roles}
    [policy_effect]
    e = some(where (p.eft == allow))
    [matchers]
    m = ${matcher}`);

const permission = (verb, group, resource) => `${verb} ${group}/${resource}`;

/** Only the roles that the workload binds, and no rule with names: all of it is in casbin's favour. */
function permissionsOf(roles) {
  const rows = roles.flatMap(({ metadata, rules }) =>
    rules
      .filter(({ resourceNames }) => !resourceNames?.length)
      .flatMap(({ verbs, apiGroups = [], resources = [] }) =>
        verbs.flatMap((verb) =>
          apiGroups.flatMap((group) =>
            resources.map((name) => `${metadata.name}|${permission(verb, group, name)}`),
          ),
        ),
      ),
  );
  return [...new Set<string>(rows)].map((row) => row.split('|'));
}

/** casbin has no groups in a request, so each team's one member is linked to it beforehand. */
function linksOf(bindings) {
  return bindings.flatMap(({ metadata: { namespace = CLUSTER }, roleRef, subjects }) =>
    subjects.flatMap(({ kind, name }) => [
      [name, roleRef.name, namespace],
      ...(kind === 'Group' ? [[name.replace('team', 'dev'), name, namespace]] : []),
    ]),
  );
}

async function deciderOf(enforcer, bindings) {
  await enforcer.addGroupingPolicies(linksOf(bindings));
  return ({ user, resourceAttributes: { namespace, verb, group, resource } }) =>
    enforcer.enforceSync(user, namespace, permission(verb, group, resource));
}

/** RBAC with domains as casbin documents it: a policy row for each permission, with the cheap comparison first. */
export async function casbinWithRows(roles, bindings) {
  const enforcer = await newEnforcer(
    model('role, permission', 'g = _, _, _', `r.permission == p.permission && ${HOLDS_ROLE}`),
  );
  await enforcer.addPolicies(permissionsOf(roles));
  return deciderOf(enforcer, bindings);
}

/** Permissions as edges of a second graph, which leaves three policy rows to walk. It cannot express a wildcard. */
export async function casbinWithGraph(roles, bindings) {
  const enforcer = await newEnforcer(
    model('role', 'g = _, _, _\ng2 = _, _', `g2(r.permission, p.role) && ${HOLDS_ROLE}`),
  );
  await enforcer.addPolicies(roles.map(({ metadata }) => [metadata.name]));
  await enforcer.addNamedGroupingPolicies(
    'g2',
    permissionsOf(roles).map((row) => row.toReversed()),
  );
  return deciderOf(enforcer, bindings);
}
