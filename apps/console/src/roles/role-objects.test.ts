import { aggregate } from '@postern/rbac';
import { selects } from './role-objects.js';

const parts = [undefined, { a: '1' }, { a: '2' }, { a: '1', b: '1' }].map((labels, index) => ({
  kind: 'ClusterRole',
  metadata: { name: `part-${index}`, labels },
  rules: [{ verbs: [`part-${index}`], nonResourceURLs: ['/'] }],
}));

it.each([
  { matchLabels: { a: '1' } },
  { matchLabels: { a: '1' }, matchExpressions: [{ key: 'b', operator: 'Exists' }] },
  { matchExpressions: [{ key: 'a', operator: 'In', values: ['2', '3'] }] },
  { matchExpressions: [{ key: 'a', operator: 'NotIn', values: ['2'] }] },
  { matchExpressions: [{ key: 'b', operator: 'DoesNotExist' }] },
  {},
])('finds the parts that the server aggregates for %j', (selector) => {
  const all = {
    kind: 'ClusterRole',
    metadata: { name: 'all' },
    aggregationRule: { clusterRoleSelectors: [selector] },
  };
  const names = parts.filter((part) => selects(selector, part)).map(({ metadata }) => metadata.name);
  expect(names).toEqual(
    aggregate([...parts, all])
      .get('all')
      .flatMap(({ verbs }) => verbs),
  );
});
