import { parseClusterUrl } from '../proxy/cluster-url.js';
import { policyStepOf, refusalToChange, standInsOf } from './policy-commands.js';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const SHOP = `${RBAC}/namespaces/shop/rolebindings`;
const OC = {
  'user-agent': 'oc/4.20.0 (linux/amd64)',
  accept: 'application/vnd.kubernetes.protobuf,application/json',
};

it.each([
  ['list', 'GET', SHOP, {}],
  ['list', 'GET', `${SHOP}?timeout=5s`, { 'user-agent': 'oc.exe/4.12.0', accept: 'application/json, */*' }],
  ['list', 'GET', `${RBAC}/clusterrolebindings`, {}],
  ['change', 'DELETE', `${SHOP}/stored-in-postern:edit`, {}],
  ['change', 'PUT', `${RBAC}/clusterrolebindings/stored-in-postern:readers`, {}],
  ['change', 'DELETE', `${SHOP}/accounts-in-postern:edit`, {}],
  [undefined, 'DELETE', `${SHOP}/edit`, {}],
  [undefined, 'POST', SHOP, {}],
  [undefined, 'GET', `${SHOP}?limit=500`, {}],
  [undefined, 'GET', `${SHOP}?watch=true`, {}],
  [undefined, 'GET', `${RBAC}/rolebindings`, {}],
  [undefined, 'GET', `${RBAC}/namespaces/shop/roles`, {}],
  [undefined, 'GET', SHOP, { accept: 'application/json' }],
  [undefined, 'GET', SHOP, { 'user-agent': 'helm/4.0.0' }],
])('finds the step %s in %s %s %j', (step, method, url, headers) => {
  expect(policyStepOf(parseClusterUrl(method, `/clusters/east${url}`), { ...OC, ...headers })).toBe(step);
});

const ben = { kind: 'User', name: 'ben' };
const binding = (annotations?, subjects = [ben], roleRef = { kind: 'ClusterRole', name: 'edit' }) => ({
  kind: 'RoleBinding',
  metadata: { name: 'team', namespace: 'shop', annotations },
  roleRef,
  subjects,
});
const accounts = [
  { kind: 'ServiceAccount', name: 'bot', namespace: 'shop' },
  { kind: 'Group', name: 'system:serviceaccounts:shop' },
];

it("has one stand-in for a binding's people, and one with another role for its accounts", () => {
  const ops = { kind: 'Group', name: 'ops' };
  const stored = binding({ 'postern.io/clusters': 'east,west' }, [ben, ops, ...accounts]);
  expect(standInsOf(stored, 'east', 0)).toEqual([
    {
      metadata: { name: 'stored-in-postern:team', namespace: 'shop' },
      roleRef: { kind: 'ClusterRole', name: 'edit' },
      subjects: [ben, ops],
    },
    {
      metadata: { name: 'accounts-in-postern:team', namespace: 'shop' },
      roleRef: { kind: 'ClusterRole', name: 'accounts-in-postern:edit' },
      subjects: accounts,
    },
  ]);
});

it.each([
  ['for another cluster', binding({ 'postern.io/clusters': 'west' })],
  ['that has expired', binding({ 'postern.io/expires-at': '2020-01-01T00:00:00Z' })],
  [
    'of accounts to a role that is not copied',
    binding({}, accounts, { kind: 'ClusterRole', name: 'system:deployer' }),
  ],
])('has no stand-in for a binding %s', (_, unused) => {
  expect(standInsOf(unused, 'east', Date.parse('2021-01-01'))).toEqual([]);
});

it.each([
  ['postern revoke edit <user> -n shop,', binding()],
  [
    'postern revoke edit <user> -n shop --on east --on west,',
    binding({ 'postern.io/clusters': 'east,west' }),
  ],
  ['postern revoke edit <user> --cluster,', { ...binding(), metadata: { name: 'team' } }],
  ['postern revoke <role> <user> -n shop --local-role,', binding({}, [ben], { kind: 'Role', name: 'a; b' })],
])('says to use %s', (command, stored) => {
  expect(refusalToChange(stored).message).toContain(command);
});
