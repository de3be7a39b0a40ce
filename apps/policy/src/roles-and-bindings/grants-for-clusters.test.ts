import { annotated, ANNOTATIONS, Cluster } from '@postern/api';
import { Budget, EVERYTHING, EXPIRES_AT, Policy } from '@postern/rbac';
import { clusterBinding, clusterRole, group, localBinding, localRole, user } from '../defaults/declare.js';
import { Writer } from '../rbac/writer.js';
import { warningsAboutClusters } from './cluster-warnings.js';
import { whyNotActAs } from './subject-escalation.js';
import { deleteRbacObject, saveRbacObject } from './write-rules.js';

const RBAC = 'rbac.authorization.k8s.io';
const can = (verb, apiGroup, ...resources) => ({ verbs: [verb], apiGroups: [apiGroup], resources });
const [pods, secrets] = ['pods', 'secrets'].map((resource) => can('get', '', resource));
const seeing = [can('get', '', 'namespaces'), can('get', 'project.openshift.io', 'projects')];
const managing = can('create', RBAC, 'rolebindings', 'clusterrolebindings');
const on = (clusters, binding) => annotated(binding, { [ANNOTATIONS.clusters]: clusters });
const until = (hour, binding) => annotated(binding, { [EXPIRES_AT]: `2030-01-01T${hour}:00:00Z` });
const inShop = (role, name = 'ben') =>
  localBinding('shop', `${name}-${role.metadata?.name ?? role}`, role, user(name));
const overall = (role, name = 'ben') => clusterBinding(`${name}-${role}`, role, user(name));

const PART = { part: 'true' };
const [direct, unbound] = ['direct', 'unbound'].map((name) => clusterRole(name, [pods]));
const part = clusterRole('part', [pods], { labels: PART });
const readerPart = clusterRole('reader-part', [pods], { labels: { reader: 'true' } });
const local = localRole('shop', 'local', [pods]);
const ROLES = [
  clusterRole('cluster-admin', EVERYTHING),
  clusterRole('manager', [managing, pods, ...seeing]),
  clusterRole('blind', [managing, pods]),
  clusterRole('view', [pods, ...seeing]),
  clusterRole('secrets', [secrets]),
  clusterRole('dedicated-reader', [pods]),
  clusterRole('binder', [
    { ...can('bind', RBAC, 'clusterroles'), resourceNames: ['view', 'dedicated-reader'] },
  ]),
  clusterRole('sum', [pods], { aggregates: [PART] }),
  clusterRole('cluster-reader', [pods], { aggregates: [{ reader: 'true' }] }),
  direct,
  unbound,
  part,
  readerPart,
];

const policy = new Policy([
  ...ROLES,
  local,
  overall('cluster-admin', 'root'),
  ...['ana', 'wes', 'tom'].map((name) => inShop('manager', name)),
  on('west', inShop('secrets', 'wes')),
  on('west', until(14, inShop('secrets', 'tom'))),
  until(14, inShop('secrets', 'tess')),
  until(14, inShop('manager', 'tess')),
  inShop('blind', 'bo'),
  inShop('binder', 'bert'),
  ...['manager', 'binder', 'secrets'].map((role) => overall(role, 'dana')),
  ...['wanda', 'tina'].map((name) => overall('manager', name)),
  ...['wanda', 'tina'].map((name) => overall('secrets', name)),
  on('west', overall('cluster-admin', 'wanda')),
  on('west', until(14, overall('cluster-admin', 'tina'))),
  on('west', overall('cluster-admin', 'only-west')),
  on('west', clusterBinding('ops', 'view', group('ops'))),
  on('west', overall('direct')),
  on('west', overall('sum')),
  on('west', inShop(local)),
  overall('cluster-reader'),
]);

const as = (name) =>
  new Writer(policy, { user: { name, groups: [] } }, Date.parse('2030-01-01T12:00:00Z'), new Budget());

function outcomeOf(write, clusters = []) {
  const objects = {
    get: (_kind, name) => ROLES.find(({ metadata }) => metadata.name === name),
    list: (kind) => (kind === Cluster ? clusters.map((name) => ({ metadata: { name } })) : ROLES),
    put: () => undefined,
    delete: () => undefined,
  };
  try {
    write(objects);
    return ALLOWED;
  } catch ({ message }) {
    return message;
  }
}
const saving = (name, object, previous, clusters?) =>
  outcomeOf((objects) => saveRbacObject(objects, as(name), object, previous), clusters);

const ALLOWED = 'allowed';
const NOT_HELD = 'not currently held';
const TEMPORARY = 'only until then';
const WHOLE = 'all of cluster "west", kube-system included';

describe('a RoleBinding that names clusters', () => {
  const onWest = on('west', inShop('secrets'));

  it.each([
    ['of rights held everywhere', 'ana', on('west', inShop('view')), undefined, ALLOWED],
    ['of rights not held', 'ana', onWest, undefined, 'on cluster "west", user "ana"'],
    ['of rights held there', 'wes', onWest, undefined, ALLOWED],
    ['of rights held on another', 'wes', on('east', inShop('secrets')), undefined, NOT_HELD],
    ['that gains a cluster', 'wes', on('east,west', inShop('secrets')), onWest, 'on cluster "east"'],
    ['that loses the annotation', 'wes', inShop('secrets'), onWest, NOT_HELD],
    ['that outlasts the right there', 'tom', onWest, undefined, TEMPORARY],
    ['that ends with the right there', 'tom', until(14, onWest), undefined, ALLOWED],
    ['that a temporary admin widens', 'tess', on('east,west', inShop('secrets')), onWest, TEMPORARY],
    ['that a temporary admin frees', 'tess', inShop('secrets'), onWest, TEMPORARY],
    ['that a temporary admin narrows', 'tess', onWest, inShop('secrets'), ALLOWED],
    [
      'by someone who cannot see the project',
      'bo',
      on('west', inShop('direct')),
      undefined,
      'see the project',
    ],
    ['by someone who may bind a role that shows it', 'bert', on('west', inShop('view')), undefined, ALLOWED],
  ])('%s', (_what, name, binding, previous, expected) => {
    expect(saving(name, binding, previous)).toContain(expected);
  });
});

describe('a ClusterRoleBinding that names clusters', () => {
  const onWest = on('west', overall('view'));

  it.each([
    ['by a cluster-admin', 'root', onWest, undefined, ALLOWED],
    ['by someone whose rights reach only the projects', 'dana', onWest, undefined, WHOLE],
    ['by such a person, who may bind it', 'dana', on('west', overall('dedicated-reader')), undefined, WHOLE],
    ['made from one that such a person could write', 'dana', onWest, overall('view'), WHOLE],
    ['that such a person turns into an ordinary one', 'dana', overall('view'), onWest, 'taking access out'],
    ["by that cluster's admin", 'wanda', onWest, undefined, ALLOWED],
    ["by another cluster's admin", 'wanda', on('east', overall('view')), undefined, 'all of cluster "east"'],
    ['by its temporary admin, for ever', 'tina', onWest, undefined, TEMPORARY],
    ['by its temporary admin, from a lasting one', 'tina', onWest, overall('view'), TEMPORARY],
    ['by its temporary admin, for as long', 'tina', until(14, onWest), undefined, ALLOWED],
    [
      'that its admin frees',
      'wanda',
      overall('cluster-admin'),
      on('west', overall('cluster-admin')),
      NOT_HELD,
    ],
  ])('%s', (_what, name, binding, previous, expected) => {
    expect(saving(name, binding, previous)).toContain(expected);
  });

  it.each([
    ['root', true],
    ['wanda', true],
    ['dana', false],
    ['tina', false],
  ])('may be deleted, and its group joined, by %s: %s', (name, expected) => {
    const deletion = outcomeOf((objects) => deleteRbacObject(objects, as(name), onWest));
    const joining = whyNotActAs(as(name), [{ kind: 'Group', name: 'ops' }]);
    expect([deletion === ALLOWED, !joining]).toEqual([expected, expected]);
  });

  it('gives no right to grant in Postern', () => {
    expect(saving('only-west', inShop('view'))).toContain(NOT_HELD);
    expect(whyNotActAs(as('only-west'), [{ kind: 'Group', name: 'ops' }])).toContain('could not create');
  });
});

describe('a rule added to a role', () => {
  it.each([
    ['that is bound in all of a cluster', 'dana', direct, [], WHOLE],
    ['that is a part of one', 'dana', part, [], `the role "sum" is bound in ${WHOLE}`],
    ['that is a part of cluster-reader', 'dana', readerPart, ['west'], WHOLE],
    ['that is a part of cluster-reader, while no cluster is connected', 'dana', readerPart, [], ALLOWED],
    ['that is not bound so', 'dana', unbound, ['west'], ALLOWED],
    ["by that cluster's admin", 'wanda', part, [], ALLOWED],
    ['by its temporary admin', 'tina', direct, [], TEMPORARY],
    ['by a cluster-admin', 'root', direct, ['west'], ALLOWED],
    ['of a project, held only on one cluster', 'wes', local, [], NOT_HELD],
    ['of a project, bound on one cluster for longer', 'tess', local, [], TEMPORARY],
  ])('%s', (_what, name, role, clusters, expected) => {
    expect(saving(name, { ...role, rules: [pods, secrets] }, role, clusters)).toContain(expected);
  });
});

describe('the warnings', () => {
  const view = inShop('view');
  const withCarl = { ...view, subjects: [user('ben'), user('carl')] };

  it.each([
    ['an ordinary binding', withCarl, view, []],
    ['a connected cluster', on('west', view), undefined, []],
    ['a typo', on('wets,west', view), undefined, ['no connected cluster is named "wets";']],
    ['a name that was there before', on('wets', view), on('wets', view), []],
    ['a new subject', on('west', withCarl), on('west', view), ['only on "west", also for its new subjects']],
    ['a lost annotation', view, on('west', view), ['now applies in Postern and on every cluster']],
    ['a stored malformed value', on('', view), on('', withCarl), ['applies nowhere']],
  ])('for %s', (_for, binding, previous, expected) => {
    expect(warningsAboutClusters(binding, previous, (name) => name === 'west')).toEqual(
      expected.map((text) => expect.stringContaining(text)),
    );
  });
});
