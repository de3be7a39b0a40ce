import { bindingManifests, isGenuineBinding } from './copy-manifests.js';

const copy = { kind: 'ClusterRole', name: 'postern:view:abc1', digest: 'abc1', builtInRole: 'view' };
const [builtIn, own] = bindingManifests(copy, 'postern:project:u:abc1', 'shop').map(({ object }) => object);
const [group] = own.subjects;

it("binds the cluster's own role first, and both roles to the one group", () => {
  expect([builtIn, own].map(({ roleRef, subjects }) => [roleRef.name, subjects])).toEqual([
    ['view', [{ apiGroup: 'rbac.authorization.k8s.io', kind: 'Group', name: 'postern:project:u:abc1' }]],
    ['postern:view:abc1', [group]],
  ]);
});

it.each([
  ["the copy's binding", own, true],
  ["the binding of the cluster's own role", builtIn, true],
  ['a stronger role', { ...builtIn, roleRef: { name: 'admin' } }, false],
  ["another copy's group", { ...own, subjects: [{ ...group, name: 'postern:project:u:def2' }] }, false],
  ["a group that is not Postern's", { ...own, subjects: [{ ...group, name: 'staff:abc1' }] }, false],
  ['a user', { ...own, subjects: [{ ...group, kind: 'User' }] }, false],
  ['a further subject', { ...own, subjects: [group, { ...group, name: 'staff' }] }, false],
  ["a project's group, cluster-wide", { ...own, metadata: { name: own.metadata.name } }, false],
  ['no subject', { ...own, subjects: undefined }, false],
  ['another name', { ...own, metadata: { name: 'extra' }, roleRef: { name: 'extra' } }, false],
])('says whether Postern could have written %s', (_, binding, isGenuine) => {
  expect(isGenuineBinding(binding)).toBe(isGenuine);
});
