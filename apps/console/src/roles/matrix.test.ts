import { covers } from '@postern/rbac';
import fc from 'fast-check';
import { matrixRows, MAX_ROWS, VERBS, verbsOn } from './matrix.js';

const some = (...values) => fc.subarray(values, { minLength: 1 });
const verbs = some('get', 'list', 'delete', 'bind', '*');
const rule = fc.oneof(
  fc.record({
    verbs,
    apiGroups: some('', 'apps', '*'),
    resources: some('pods', 'pods/log', 'jobs', '*/log', '*'),
    resourceNames: fc.subarray(['a', 'b']),
  }),
  fc.record({ verbs, nonResourceURLs: some('/api', '/api/*', '/api/v1', '/healthz', '*') }),
);

describe('the matrix of a role', () => {
  it('has a row for each resource, name and path, once', () => {
    const rules = [
      { verbs: ['get'], nonResourceURLs: ['/healthz'] },
      { verbs: ['get'], apiGroups: [''], resources: ['secrets', 'pods'] },
      { verbs: ['delete'], apiGroups: [''], resources: ['pods'], resourceNames: ['web'] },
      { verbs: ['list'], apiGroups: [''], resources: ['pods'] },
    ];
    expect(matrixRows(rules)).toEqual({
      truncated: false,
      targets: [
        { group: '', resource: 'pods' },
        { group: '', resource: 'pods', name: 'web' },
        { group: '', resource: 'secrets' },
        { path: '/healthz' },
      ],
    });
  });

  it('ticks exactly what the authorizer allows', () => {
    const agrees = fc.property(fc.array(rule, { minLength: 1, maxLength: 4 }), (rules) => {
      for (const target of matrixRows(rules).targets) {
        const { path, group, resource, name } = target;
        const about = path
          ? { nonResourceURLs: [path] }
          : { apiGroups: [group], resources: [resource], resourceNames: name ? [name] : [] };
        const ticked = verbsOn(rules, target);
        const asked = [...VERBS, '*'];
        expect(asked.filter((verb) => ticked.has(verb))).toEqual(
          asked.filter((verb) => covers(rules, [{ verbs: [verb], ...about }])),
        );
      }
    });
    fc.assert(agrees, { seed: 8, numRuns: 60 });
  });

  it('stops at its limit for a rule that names a billion objects', () => {
    const names = Array.from({ length: 1000 }, (_, index) => `n${index}`);
    const { targets, truncated } = matrixRows([
      { verbs: ['get'], apiGroups: names, resources: names, resourceNames: names },
    ]);
    expect([targets.length, truncated]).toEqual([MAX_ROWS, true]);
  });
});
