import { EXPIRES_AT, NEVER, Policy, authorizeForLongest } from './index.js';

const view = {
  kind: 'ClusterRole',
  metadata: { name: 'view' },
  rules: [{ verbs: ['get'], apiGroups: [''], resources: ['pods'] }],
};
const bindingUntil = (year, index) => ({
  kind: 'ClusterRoleBinding',
  metadata: { name: `grant-${index}`, annotations: year && { [EXPIRES_AT]: `${year}-01-01T00:00:00Z` } },
  roleRef: { kind: 'ClusterRole', name: 'view' },
  subjects: [{ kind: 'User', name: 'ana' }],
});

it.each([
  [[2031], Date.parse('2031')],
  [[2031, 2033, 2032], Date.parse('2033')],
  [[2031, undefined], NEVER],
  [[2029], undefined],
])('of grants until %j, names the one that lasts longest', (years, expiresAt) => {
  const policy = new Policy([view, ...years.map(bindingUntil)]);
  const decision = authorizeForLongest(
    policy,
    { name: 'ana', groups: [] },
    { verb: 'get', resource: 'pods' },
    Date.parse('2030'),
  );
  expect(decision.grant?.expiresAt).toBe(expiresAt);
});
