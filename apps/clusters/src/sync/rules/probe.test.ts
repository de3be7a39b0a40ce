import { probeOf } from './probe.js';

const logs = { verbs: ['get'], apiGroups: [''], resources: ['pods/log'], resourceNames: ['web'] };
const routes = { verbs: ['list'], apiGroups: ['route.openshift.io'], resources: ['routes'] };
const health = { verbs: ['get'], nonResourceURLs: ['/healthz'] };

const about = (attributes) => ({ resourceAttributes: { namespace: 'shop', ...attributes } });

it.each([
  [
    'a subresource and a name',
    [health, logs],
    'shop',
    about({ verb: 'get', group: '', resource: 'pods', subresource: 'log', name: 'web' }),
  ],
  [
    "what the cluster's own roles lack",
    [logs, routes],
    'shop',
    about({ verb: 'list', group: 'route.openshift.io', resource: 'routes', subresource: '' }),
  ],
  ['a path, cluster-wide', [health], undefined, { nonResourceAttributes: { verb: 'get', path: '/healthz' } }],
  ['no path in a namespace', [health], 'shop', undefined],
  ['nothing without rules', [], undefined, undefined],
])('asks about %s', (_, rules, namespace, probe) => {
  expect(probeOf({ rules }, namespace)).toEqual(probe);
});
