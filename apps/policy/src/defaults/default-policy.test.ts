import { ClusterRole, ClusterRoleBinding, Role, RoleBinding, parseObject } from '@postern/api';
import { Policy, aggregate, authorize, covers } from '@postern/rbac';
import { clusterBinding, localBinding, user } from './declare.js';
import { DEFAULT_POLICY } from './default-policy.js';
import { standardBindings } from './standard-bindings.js';

const aggregated = aggregate(DEFAULT_POLICY.filter(({ kind }) => kind === 'ClusterRole'));
const policy = new Policy([
  ...DEFAULT_POLICY.map((object) =>
    object.aggregationRule ? { ...object, rules: aggregated.get(object.metadata.name) } : object,
  ),
  ...['shop', 'kube-system', 'default', 'dedicated-admin', 'dedicated-reader'].flatMap(standardBindings),
  ...['view', 'edit', 'admin'].map((role) => localBinding('shop', role, role, user(role))),
  clusterBinding('readers', 'dedicated-reader', user('reader')),
]);

const person = (name, ...groups) => ({
  name,
  groups: [...groups, 'system:authenticated:oauth', 'system:authenticated'],
});
const account = (project, name) => ({
  name: `system:serviceaccount:${project}:${name}`,
  groups: ['system:serviceaccounts', `system:serviceaccounts:${project}`, 'system:authenticated'],
});

const CALLERS = {
  anonymous: { name: 'system:anonymous', groups: ['system:unauthenticated'] },
  anyone: person('ana'),
  view: person('view'),
  edit: person('edit'),
  admin: person('admin'),
  reader: person('reader'),
  dedicated: person('dana', 'dedicated-admins'),
  auditor: person('carl', 'system:cluster-readers'),
  builder: account('shop', 'builder'),
  deployer: account('shop', 'deployer'),
};
const PEOPLE = 'anyone view edit admin reader dedicated auditor';
const AUTHENTICATED = `${PEOPLE} builder deployer`;

/** Reads `verb resource[.group] [in project] [named name]`, or `verb /path`. */
function attributesOf(request) {
  const [verb, target] = request.split(' ');
  if (target.startsWith('/')) return { verb, path: target };
  const [resource, ...group] = target.split('.');
  const [namespace, name] = [/ in (\S+)/, / named (\S+)/].map((pattern) => pattern.exec(request)?.[1]);
  return { verb, resource, group: group.join('.'), namespace, name };
}

const may = (caller, request) => authorize(policy, caller, attributesOf(request), 0).allowed;

it.each([
  ['get /version', `anonymous ${AUTHENTICATED}`],
  ['get /.well-known/oauth-authorization-server', `anonymous ${AUTHENTICATED}`],
  ['create selfsubjectaccessreviews.authorization.k8s.io', `anonymous ${AUTHENTICATED}`],
  ['create selfsubjectclustersreviews.postern.io', AUTHENTICATED],
  ['create accessreports.postern.io', AUTHENTICATED],
  ['create grantablerolesreviews.postern.io', AUTHENTICATED],
  ['list clusters.postern.io', 'auditor'],
  ['list auditsearches.postern.io', ''],
  ['create clusters.postern.io', ''],
  ['create accessrequests.postern.io', AUTHENTICATED],
  ['create selfaccessrequestsreviews.postern.io', AUTHENTICATED],
  ['list accessrequests.postern.io', 'auditor'],
  ['delete accessrequests.postern.io', ''],
  ['get /apis', AUTHENTICATED],
  ['get /openapi/v3/api/v1', AUTHENTICATED],
  ['get /openid/v1/jwks', 'auditor builder deployer'],
  ['get /.well-known/openid-configuration', 'auditor builder deployer'],
  ['get /metrics', 'auditor'],
  ['get users.user.openshift.io named ~', AUTHENTICATED],
  ['create selfsubjectreviews.authentication.k8s.io', AUTHENTICATED],
  ['create accessexplanations.postern.io', AUTHENTICATED],
  ['create accesssummaries.postern.io', AUTHENTICATED],
  ['list projects.project.openshift.io', AUTHENTICATED],
  ['list clusterroles.rbac.authorization.k8s.io', AUTHENTICATED],
  ['get imagestreams/layers.image.openshift.io in openshift', AUTHENTICATED],
  ['create projectrequests.project.openshift.io', PEOPLE],
  ['create projectrequests', PEOPLE],
  ['list useroauthaccesstokens.oauth.openshift.io', PEOPLE],
  ['watch userloginsessions.postern.io', PEOPLE],
  ['delete userloginsessions.postern.io named any', PEOPLE],

  ['get namespaces in shop named shop', 'view edit admin reader dedicated auditor'],
  ['list pods in shop', 'view edit admin reader dedicated auditor deployer'],
  ['watch deployments.apps in shop', 'view edit admin reader dedicated auditor'],
  ['list endpointslices.discovery.k8s.io in shop', 'view edit admin reader dedicated auditor'],
  ['list resourceclaims.resource.k8s.io in shop', 'view edit admin reader dedicated auditor'],
  ['create resourceclaims.resource.k8s.io in shop', 'edit admin dedicated'],
  ['get leases.coordination.k8s.io in shop', 'edit admin dedicated'],
  ['create pods/eviction in shop', 'edit admin dedicated'],
  ['create deployments.apps in shop', 'edit admin dedicated'],
  ['create routes.route.openshift.io in shop', 'edit admin dedicated'],
  ['create pods/exec in shop', 'edit admin dedicated'],
  ['get secrets in shop', 'edit admin dedicated'],
  ['create serviceaccounts/token in shop', 'edit admin dedicated'],
  ['impersonate serviceaccounts in shop', 'edit admin dedicated'],
  ['get imagestreams/layers.image.openshift.io in shop', 'edit admin dedicated auditor builder deployer'],
  ['update imagestreams/layers.image.openshift.io in shop', 'edit admin dedicated builder'],
  ['update replicationcontrollers in shop', 'edit admin dedicated deployer'],
  ['list rolebindings.rbac.authorization.k8s.io in shop', 'admin reader dedicated auditor'],
  ['create rolebindings.rbac.authorization.k8s.io in shop', 'admin dedicated'],
  ['create roles.authorization.openshift.io in shop', 'admin dedicated'],
  ['create localresourceaccessreviews.authorization.openshift.io in shop', 'admin dedicated auditor'],
  ['delete projects.project.openshift.io in shop named shop', 'admin dedicated'],
  ['update resourcequotas in shop', 'dedicated'],
  ['update namespaces in shop named shop', 'dedicated'],

  ['list users.user.openshift.io', 'reader dedicated auditor'],
  ['list clusterrolebindings.rbac.authorization.k8s.io', 'reader dedicated auditor'],
  ['create tokenreviews.authentication.k8s.io', 'dedicated auditor'],
  ['update groups.user.openshift.io', 'dedicated'],
  ['list disabledusers.postern.io', 'reader dedicated auditor'],
  ['create disabledusers.postern.io', 'dedicated'],
  ['delete disabledusers.postern.io', 'dedicated'],
  ['create offboardings.postern.io', 'dedicated'],
  ['create clusterrolebindings.rbac.authorization.k8s.io', 'dedicated'],
  ['bind clusterroles.rbac.authorization.k8s.io named dedicated-reader', 'dedicated'],
  ['create serviceaccounts in dedicated-admin', 'dedicated'],
  ['create serviceaccounts in dedicated-reader', 'reader'],

  ['bind clusterroles.rbac.authorization.k8s.io named cluster-admin', ''],
  ['create clusterroles.rbac.authorization.k8s.io', ''],
  ['escalate roles.rbac.authorization.k8s.io in shop', ''],
  ['create endpointslices.discovery.k8s.io in shop', ''],
  ['get secrets in kube-system', ''],
  ['get secrets in default', ''],
  ['create serviceaccounts/token in openshift-infra', ''],
  ['update configmaps in openshift-config', ''],
  ['update oauths.config.openshift.io', ''],
  ['get oauthclients.oauth.openshift.io', ''],
  ['create oauthaccesstokens.oauth.openshift.io', ''],
  ['list loginsessions.postern.io', ''],
  // Unlike a token's name, a session's name is known to every application that it has logged in to.
  ['delete loginsessions.postern.io named any', ''],
  ['list refreshtokens.postern.io', ''],
  ['delete refreshtokens.postern.io named any', ''],
  ['impersonate users', ''],
  ['create namespaces', ''],
])('%s: %s', (request, allowed) => {
  expect(
    Object.keys(CALLERS)
      .filter((name) => may(CALLERS[name], request))
      .join(' '),
  ).toBe(allowed);
});

it.each([
  ['dedicated-admin', 'robot', 'get secrets in shop'],
  ['openshift-infra', 'replication-controller', 'create pods in shop'],
  ['openshift-infra', 'deployment-controller', 'create replicasets.apps in shop'],
  [
    'openshift-infra',
    'build-controller',
    'use securitycontextconstraints.security.openshift.io named privileged',
  ],
])("%s's account %s, and not one of that name elsewhere, may %s", (project, name, request) => {
  expect([may(account(project, name), request), may(account('lab', name), request)]).toEqual([true, false]);
});

it.each([
  ['edit', 'view'],
  ['admin', 'edit'],
  ['admin', 'system:deployer'],
  ['admin', 'system:image-builder'],
  ['admin', 'registry-admin'],
  ['dedicated-admins-project', 'admin'],
  ['dedicated-admins-cluster', 'dedicated-reader'],
])('%s includes %s, and so can grant it', (...names) => {
  const [greater, lesser] = names.map((name) => policy.role({ kind: 'ClusterRole', name }).rules);
  expect([covers(greater, lesser), covers(lesser, greater)]).toEqual([true, false]);
});

it('declares each object as the API would store it, and binds no missing role', () => {
  const kinds = { Role, ClusterRole, RoleBinding, ClusterRoleBinding };
  for (const object of [...DEFAULT_POLICY, ...standardBindings('shop')]) {
    expect(parseObject(kinds[object.kind], object, { fieldValidation: 'Strict' }).object).toEqual(object);
    if (object.roleRef) expect(policy.role(object.roleRef, object.metadata.namespace)).toBeDefined();
  }
});
