import fc from 'fast-check';
import { Budget, CLUSTER, EXPIRES_AT, NEVER, Policy, expiryOf, principalsOf, scopeOf } from './index.js';
import { localGrantsOf } from './index.js';
import { MultiMap } from './multimap.js';

const some = (...values) => fc.constantFrom(...values);
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const user = (name) => ({ kind: 'User', name });
const HOLDERS = { kind: 'Group', name: 'system:holders:dedicated-reader' };
const VIEW = { kind: 'ClusterRole', name: 'view' };

const binding = (namespace, name, subjects, roleRef = VIEW, metadata = {}) => ({
  kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
  metadata: { name, namespace, ...metadata },
  roleRef,
  subjects,
});
const plain = ({ kind, metadata, roleRef, subjects }) => ({ kind, metadata, roleRef, subjects });

describe('a binding that a policy returns', () => {
  const until = { [EXPIRES_AT]: '2030-01-01T13:00:00+01:00' };
  const bot = { kind: 'ServiceAccount', name: 'bot' };

  it.each([
    ['no subject', binding('shop', 'b', []), NEVER],
    ['no namespace', binding(undefined, 'b', [user('ana')]), NEVER],
    ['a Role', binding('shop', 'b', [user('ana')], { kind: 'Role', name: 'view' }), NEVER],
    ['repeated and void subjects', binding(undefined, 'b', [user('ana'), user('ana'), bot]), NEVER],
    [
      'accounts',
      binding('shop', 'b', [bot, ...['', 'shop', 'lab'].map((namespace) => ({ ...bot, namespace }))]),
      NEVER,
    ],
    ['a large version', binding('shop', 'b', [], VIEW, { resourceVersion: '9007199254740991' }), NEVER],
    ['an expiry', binding('shop', 'b', [], VIEW, { annotations: until }), Date.parse('2030-01-01T12:00:00Z')],
    ['an empty expiry', binding('shop', 'b', [], VIEW, { annotations: { [EXPIRES_AT]: '' } }), 0],
  ])('reads as it was given, with %s', (_with, given, expiry) => {
    const kept = new Policy([given]).binding('b', given.metadata.namespace);
    expect(plain(kept)).toEqual(given);
    expect(expiryOf(kept)).toBe(expiry);
    expect(plain(new Policy([kept]).binding('b', given.metadata.namespace))).toEqual(given);
  });

  it('shares nothing with the given one, and leaves out what no decision reads', () => {
    const given = binding(
      'shop',
      'b',
      [{ ...user('ana'), apiGroup: 'rbac' }],
      { ...VIEW, apiGroup: 'rbac' },
      {
        labels: { team: 'a' },
        annotations: { ...until, note: 'text' },
      },
    );
    const policy = new Policy([given]);
    for (const part of [given.metadata, given.roleRef, given.subjects[0]]) part.name = 'changed';
    given.metadata.annotations[EXPIRES_AT] = 'changed';
    expect(plain(policy.binding('b', 'shop'))).toEqual(
      binding('shop', 'b', [user('ana')], VIEW, { annotations: until }),
    );
  });

  it('is one object, however it is found', () => {
    const policy = new Policy([binding('shop', 'b', [user('ana')])]);
    const first = policy.binding('b', 'shop');
    policy.put(binding('shop', 'other', [user('ana')]));
    const found = [
      policy.fork().binding('b', 'shop'),
      policy.grantsTo('user', 'ana').get('shop')[0].binding,
      policy.bindingsOf(VIEW, 'shop')[0],
      policy.bindingsIn('shop').get('view')[0],
      [...policy.localBindingsOf('view')][0],
    ];
    for (const each of found) expect(each).toBe(first);
  });

  it('builds a long list of subjects once', () => {
    const crowd = new Policy([
      binding(
        'shop',
        'b',
        times(44_000, (n) => user(`u${n}`)),
      ),
    ]).binding('b', 'shop');
    expect(crowd.subjects.length).toBe(44_000);
    expect(crowd.subjects === crowd.subjects).toBe(true);
  });
});

it('counts a group once, however often a user names it', () => {
  const policy = new Policy([binding('shop', 'b', [{ kind: 'Group', name: 'ops' }])]);
  const ana = { name: 'ana', groups: times(20, () => 'ops') };
  expect([...localGrantsOf(policy, ana, 0, new Budget())]).toHaveLength(1);
});

it('groups the bindings of a large project once', () => {
  const policy = new Policy(times(100, (n) => binding('shop', `b${n}`, [])));
  const first = policy.bindingsOf(VIEW, 'shop');
  policy.put(binding('shop', 'other', [], { kind: 'Role', name: 'other' }));
  expect(policy.bindingsOf(VIEW, 'shop')).toBe(first);
});

it("reads no other project's list for a change on a fork or under a snapshot", async () => {
  const policy = new Policy(times(1_000, (n) => binding(`p${n}`, 'b', [HOLDERS])));
  const [get, walk] = ['get', Symbol.iterator].map((method) =>
    import.meta.jest.spyOn(MultiMap.prototype, method),
  );
  policy.fork().put(binding('p1', 'b', [HOLDERS]));
  await policy.withSnapshot(async () => policy.put(binding('p1', 'b', [HOLDERS])));
  const read = [new Set(get.mock.calls.flat()), walk.mock.calls.length];
  import.meta.jest.restoreAllMocks();
  expect(read).toEqual([new Set(['p1']), 0]);
});

describe('compared with a plain list of the objects', () => {
  const SCOPES = [CLUSTER, 'shop', 'lab', 'attic'];
  const ROLE_REFS = [VIEW, { kind: 'ClusterRole', name: 'edit' }, { kind: 'Role', name: 'view' }];
  const PRINCIPALS = [
    ['user', 'ana'],
    ['user', 'Ana'],
    ['holders', 'dedicated-reader'],
  ];
  const NAMES = ['a', 'b', 'c'];

  const place = some(undefined, 'shop', 'lab', 'attic');
  const anyBinding = fc
    .tuple(
      place,
      some(...NAMES),
      fc.array(some(user('ana'), user('Ana'), HOLDERS), { maxLength: 3 }),
      some(...ROLE_REFS),
      fc.nat(),
    )
    .map(([namespace, name, subjects, roleRef, version]) =>
      binding(namespace, name, subjects, namespace ? roleRef : VIEW, { resourceVersion: `${version}` }),
    );
  const anyRole = fc.tuple(place, fc.subarray(['pods', 'secrets'])).map(([namespace, resources]) => ({
    kind: namespace ? 'Role' : 'ClusterRole',
    metadata: { name: 'view', namespace },
    rules: [{ verbs: ['get'], apiGroups: [''], resources, resourceNames: ['web'] }],
  }));
  const single = fc.oneof(anyRole, anyBinding, anyBinding, anyBinding).map((object) => [object]);
  // These sizes cross the limits at which the indexes change their form.
  const bulk = fc
    .tuple(anyBinding, some(7, 32, 70))
    .map(([one, count]) => times(count, (n) => ({ ...one, metadata: { ...one.metadata, name: `n${n}` } })));
  const changes = fc
    .array(
      fc.tuple(
        some('put', 'put', 'remove'),
        fc.oneof({ arbitrary: single, weight: 9 }, { arbitrary: bulk, weight: 1 }),
      ),
      {
        maxLength: 25,
        size: 'max',
      },
    )
    .map((steps) => steps.flatMap(([action, objects]) => objects.map((object) => [action, object])));

  function change(policy, series) {
    for (const [action, object] of series) {
      const { name, namespace } = object.metadata;
      policy[action](action === 'put' ? object : { kind: object.kind, metadata: { name, namespace } });
    }
    return policy;
  }

  function objectsAfter(series) {
    const objects = new Map();
    for (const [action, object] of series) {
      const key = `${object.kind} ${scopeOf(object)} ${object.metadata.name}`;
      if (action === 'put') objects.set(key, object);
      else objects.delete(key);
    }
    return [...objects.values()];
  }

  const ids = (bindings) =>
    Array.from(bindings, ({ metadata: m }) => `${m.namespace} ${m.name} ${m.resourceVersion}`).sort();
  const bindingsOf = (grants) => grants.map(({ binding }) => binding);
  const hasRole =
    (wanted) =>
    ({ roleRef }) =>
      roleRef?.kind === wanted.kind && roleRef.name === wanted.name;
  const names = (type, name) => (binding) =>
    principalsOf(binding).some(({ principal }) => principal.type === type && principal.name === name);
  const localViews = (objects) => ids(objects.filter(hasRole(VIEW)).filter(scopeOf));

  function expectToHold(policy, series) {
    const objects = objectsAfter(series);
    expect(ids(policy.localBindingsOf('view'))).toEqual(localViews(objects));
    for (const principal of PRINCIPALS) {
      const [lists, own] = [policy.grantsTo(...principal), objects.filter(names(...principal))];
      expect(lists.keys().sort()).toEqual([...new Set(own.map(scopeOf))].sort());
      expect(ids(bindingsOf(lists.values().flat()))).toEqual(ids(own));
    }
    for (const scope of SCOPES) {
      const here = objects.filter((object) => scopeOf(object) === scope);
      const bindings = here.filter(({ roleRef }) => roleRef);
      const entries = here.flatMap(({ subjects, rules }) => subjects ?? Object.values(rules[0]).flat());
      const roleRefs = scope === CLUSTER ? [VIEW] : ROLE_REFS;
      expect({
        entries: policy.entriesIn(scope),
        all: ids(policy.bindingsIn(scope).values().flat()),
        byName: ids(NAMES.flatMap((name) => policy.binding(name, scope) ?? [])),
        byRole: roleRefs.map((roleRef) => ids(policy.bindingsOf(roleRef, scope))),
        granted: PRINCIPALS.map((principal) => ids(bindingsOf(policy.grantsTo(...principal).get(scope)))),
        lookalikes: ids(bindingsOf(policy.grantsToLookalikes('user', 'ana', scope, new Budget()))),
      }).toEqual({
        entries: scope === CLUSTER ? 0 : entries.length,
        all: ids(bindings),
        byName: ids(bindings.filter(({ metadata }) => NAMES.includes(metadata.name))),
        byRole: roleRefs.map((roleRef) => ids(bindings.filter(hasRole(roleRef)))),
        granted: PRINCIPALS.map((principal) => ids(bindings.filter(names(...principal)))),
        lookalikes: ids(bindings.filter(names('user', 'Ana'))),
      });
    }
  }

  const removalOf = (series) => objectsAfter(series).map((object) => ['remove', object]);
  const holdsAlways = (...property) => fc.assert(fc.asyncProperty(...property), { seed: 2020, numRuns: 100 });

  it('a policy, its snapshot and a fork of that each hold their own content', () =>
    holdsAlways(changes, changes, changes, changes, async (before, drafted, later, last) => {
      const policy = change(new Policy(), before);
      await policy.withSnapshot(async (snapshot) => {
        const fork = change(snapshot.fork(), drafted);
        let done = before;
        for (const series of [[], later, removalOf([...before, ...later]), last]) {
          done = [...done, ...series];
          expectToHold(change(policy, series), done);
          expectToHold(snapshot, before);
          expectToHold(fork, [...before, ...drafted]);
        }
      });
    }));

  it("a snapshot gives a cluster role's RoleBindings while its origin changes between them", () =>
    holdsAlways(changes, fc.array(changes, { maxLength: 4 }), async (before, pauses) => {
      const policy = change(new Policy(), before);
      const pending = pauses.toSpliced(1, 0, removalOf(before), before);
      await policy.withSnapshot(async (snapshot) => {
        const found = [];
        for (const each of snapshot.localBindingsOf('view')) {
          found.push(each);
          change(policy, pending.shift() ?? []);
        }
        expect(ids(found)).toEqual(localViews(objectsAfter(before)));
      });
    }));

  it('removing every object by name leaves nothing behind', () =>
    holdsAlways(changes, async (series) => {
      const policy = change(new Policy(), series);
      expectToHold(policy, series);
      expect(change(policy, removalOf(series))).toEqual(new Policy());
    }));
});
