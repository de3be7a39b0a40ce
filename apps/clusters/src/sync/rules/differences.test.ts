import { corrected, differences } from './differences.js';

const rule = { verbs: ['get'], apiGroups: [''], resources: ['pods'] };
const labels = { 'postern.io/role-copy': 'true' };
const role = { apiVersion: 'v1', kind: 'ClusterRole', metadata: { name: 'a', labels }, rules: [rule] };
const stored = { metadata: { name: 'a', uid: 'u', resourceVersion: '7', labels }, rules: [rule] };

it.each([
  ['the same rules', {}, []],
  ['an empty list', { rules: [{ ...rule, resourceNames: [] }] }, []],
  ["another's label", { metadata: { labels: { ...labels, team: 'a' } } }, []],
  ['another verb', { rules: [{ ...rule, verbs: ['*'] }] }, ['rules']],
  ['another API group', { rules: [{ ...rule, apiGroups: ['apps'] }] }, ['rules']],
  ['a further rule', { rules: [rule, rule] }, ['rules']],
  ['no rules', { rules: null }, ['rules']],
  ['an aggregation rule', { aggregationRule: { clusterRoleSelectors: [{}] } }, ['aggregationRule']],
  ['no label', { metadata: {} }, ['labels']],
])('compares a role with one that has %s', (_, change, fields) => {
  expect(differences(role, { ...stored, ...change })).toEqual(fields);
});

it("takes the cluster's null for a role without rules", () => {
  expect(differences({ ...role, rules: [] }, { ...stored, rules: null })).toEqual([]);
});

const resourceRule = { resources: ['roles'] };
const policy = { metadata: { name: 'a' }, spec: { matchConstraints: { resourceRules: [resourceRule] } } };
const defaults = { matchPolicy: 'Equivalent', namespaceSelector: {}, objectSelector: {} };

it.each([
  ['the defaults', { resourceRules: [{ ...resourceRule, scope: '*' }] }, []],
  ['a narrower scope', { resourceRules: [{ ...resourceRule, scope: 'Cluster' }] }, ['spec']],
  ['a selector', { namespaceSelector: { matchLabels: { a: '' } } }, ['spec']],
  ['an exclusion', { excludeResourceRules: [resourceRule] }, ['spec']],
])('compares an admission policy with one that has %s', (_, change, fields) => {
  const matchConstraints = { ...policy.spec.matchConstraints, ...defaults, ...change };
  expect(differences(policy, { metadata: {}, spec: { matchConstraints }, status: {} })).toEqual(fields);
});

it("corrects Postern's fields, and keeps the version and what others have added", () => {
  const metadata = { ...stored.metadata, labels: { team: 'a' }, annotations: { note: 'b' } };
  expect(corrected(role, { metadata, rules: [], aggregationRule: {} })).toEqual({
    ...role,
    metadata: { ...metadata, labels: { team: 'a', ...labels } },
  });
});
