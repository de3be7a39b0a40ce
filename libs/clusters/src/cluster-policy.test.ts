import { Policy, RuleSet } from '@postern/rbac';
import { caveatsOfDecision } from './caveats.js';
import { clusterPolicyOf } from './cluster-policy.js';
import { rolesHeld } from './roles-held.js';
import { selects } from './selection.js';

const NOW = 1_000;
const EAST = { metadata: { name: 'east' }, spec: {} };
const PROJECTS = {
  shop: { name: 'shop', uid: '1', labels: { 'postern.io/kubernetes': 'true' } },
  lab: { name: 'lab', uid: '2' },
};
const ANA = { name: 'ana', groups: ['system:authenticated'] };

const ROLES = ['worker', 'cluster-admin', 'basic-user'].map((name) => ({
  kind: 'ClusterRole',
  metadata: { name },
  rules: [{ verbs: ['get', 'create'], apiGroups: [''], resources: ['pods', 'endpoints'] }],
}));

const binding = (role, namespace, clusters, subject = { kind: 'User', name: 'ana' }) => ({
  kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
  metadata: { name: role, namespace, annotations: clusters && { 'postern.io/clusters': clusters } },
  roleRef: { kind: 'ClusterRole', name: role },
  subjects: [subject],
});

const applied = (cluster, ...bindings) =>
  clusterPolicyOf(new Policy([...ROLES, ...bindings]), cluster, (name) => PROJECTS[name]);

const NAMESPACES = ['shop', 'lab', 'kube-system', ''];
const whereAllowed = (cluster, user = ANA) =>
  NAMESPACES.filter(
    (namespace) => cluster.decide(user, { verb: 'get', resource: 'pods', namespace }, NOW).allowed,
  );

it.each([
  ['worker', 'shop', undefined, ['shop'], ['shop']],
  ['worker', 'shop', 'east', ['shop'], ['shop']],
  ['worker', 'shop', 'west', [], []],
  ['worker', 'lab', 'east', [], []],
  ['worker', undefined, undefined, ['shop'], NAMESPACES],
  ['worker', undefined, 'east,west', NAMESPACES, NAMESPACES],
  ['cluster-admin', undefined, undefined, NAMESPACES, NAMESPACES],
  ['cluster-admin', undefined, 'west', [], []],
  ['basic-user', undefined, undefined, [], NAMESPACES],
])(
  'applies %s in %s on %s to %j, and with webhooks to %j',
  (role, namespace, clusters, connected, webhooks) => {
    const granted = binding(role, namespace, clusters);
    expect([whereAllowed(applied(EAST, granted)), whereAllowed(applied('east', granted))]).toEqual([
      connected,
      webhooks,
    ]);
  },
);

it('allows, for every pair of bindings, exactly what the roles that the gateway sends allow', () => {
  const bindings = ROLES.flatMap(({ metadata: { name } }) =>
    ['shop', 'lab', undefined].flatMap((namespace) =>
      ['east', 'west', undefined].map((clusters) => binding(name, namespace, clusters)),
    ),
  );
  const differing = [];
  for (const pair of bindings.flatMap((a, index) => bindings.slice(index).map((b) => [a, b]))) {
    const cluster = applied(EAST, ...pair);
    for (const namespace of NAMESPACES) {
      const project =
        PROJECTS[namespace] && selects(EAST, PROJECTS[namespace]) ? PROJECTS[namespace] : undefined;
      const held = rolesHeld(cluster.policy, ANA, { cluster: 'east', project }, NOW);
      for (const resource of ['pods', 'endpoints']) {
        const attributes = { verb: 'create', resource, namespace };
        const isSent = held.some(({ copy }) => new RuleSet(copy.rules).allows(attributes));
        if (cluster.decide(ANA, attributes, NOW).allowed !== isSent) differing.push({ pair, attributes });
      }
    }
  }
  expect(differing).toEqual([]);
});

it('gives an anonymous caller nothing on a connected cluster', () => {
  const cluster = applied(
    EAST,
    binding('worker', 'shop', undefined, { kind: 'Group', name: 'system:unauthenticated' }),
  );
  expect(whereAllowed(cluster, { name: 'system:anonymous', groups: ['system:unauthenticated'] })).toEqual([]);
});

it.each([
  ['shop', NAMESPACES],
  ['lab', []],
])('with webhooks, lets an account of %s use a cluster binding in %j', (project, expected) => {
  const cluster = applied(
    'east',
    binding('worker', undefined, undefined, { kind: 'Group', name: 'system:serviceaccounts' }),
  );
  const account = { name: `system:serviceaccount:${project}:robot`, groups: ['system:serviceaccounts'] };
  expect(whereAllowed(cluster, account)).toEqual(expected);
});

it.each([
  [{}, { verb: 'get', resource: 'pods' }, true, []],
  [{ spec: { paused: true } }, { verb: 'get', resource: 'pods' }, true, [/paused/]],
  [{ status: { drift: ['a name is taken'] } }, { verb: 'get', resource: 'pods' }, true, [/drift/]],
  [{}, { verb: 'create', group: 'rbac.authorization.k8s.io', resource: 'rolebindings' }, true, [/admission/]],
  [{}, { verb: 'get', path: '/version' }, false, [/discovery/]],
  [{}, { verb: 'get', resource: 'pods' }, false, [/system:authenticated/]],
  [{}, { verb: 'get', resource: 'pods', namespace: 'shop' }, false, []],
])('for a cluster with %j, and %j decided as %s, notes %j', (fields, attributes, allowed, expected) => {
  const request = { user: ANA, attributes, now: NOW };
  expect(caveatsOfDecision(applied({ ...EAST, ...fields }), request, { allowed, because: 'grant' })).toEqual(
    expected.map((pattern) => expect.stringMatching(pattern)),
  );
});
