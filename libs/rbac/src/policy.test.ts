import { GROUPS, SCOPES_KEY } from '@postern/api';
import fc from 'fast-check';
import { EXPIRES_AT, Policy } from './index.js';
import { authorize, canSeeProject, visibleProjects, whoCan } from './index.js';

const some = (...values) => fc.constantFrom(...values);
const few = (...values) => fc.subarray(values, { minLength: 1 });

const PROJECTS = ['shop', 'lab', 'attic'];
const USERS = ['ana', '__proto__', 'system:serviceaccount:shop:bot', 'system:serviceaccount:lab:bot'];
const HOLDERS = 'system:holders:dedicated-reader';
const NOW = Date.parse('2030-01-01T00:00:00Z');

const place = some(undefined, 'shop', 'lab');
const roleName = some('a', 'b', 'dedicated-reader');
const rule = fc.record({
  verbs: few('get', 'delete', '*'),
  apiGroups: fc.constant(['']),
  resources: few('namespaces', 'secrets', '*'),
  resourceNames: some([], [], ['shop'], ['attic']),
});
const role = fc.tuple(place, roleName, fc.array(rule, { maxLength: 2 })).map(([namespace, name, rules]) => ({
  kind: namespace ? 'Role' : 'ClusterRole',
  metadata: { name, namespace },
  rules,
}));
const subject = some(
  ...USERS.map((name) => ({ kind: 'User', name })),
  ...['ops', 'Ops', 'ana', HOLDERS].map((name) => ({ kind: 'Group', name })),
  { kind: 'ServiceAccount', name: 'bot' },
  { kind: 'ServiceAccount', name: 'bot', namespace: 'shop' },
);
const expiry = some(
  {},
  {},
  { [EXPIRES_AT]: '2030-01-01T00:00:00Z' },
  { [EXPIRES_AT]: '2030-01-01T00:00:01Z' },
);
const binding = fc
  .tuple(
    place,
    some('a', 'x', 'y'),
    some('Role', 'ClusterRole'),
    roleName,
    fc.array(subject, { maxLength: 4 }),
    expiry,
  )
  .map(([namespace, name, kind, role, subjects, annotations]) => ({
    kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
    metadata: { name, namespace, annotations },
    roleRef: { kind: namespace ? kind : 'ClusterRole', name: role },
    subjects,
  }));
const changes = fc.array(fc.tuple(some('put', 'put', 'put', 'remove'), fc.oneof(role, binding)), {
  maxLength: 60,
  size: 'max',
});
const user = fc.record({ name: some(...USERS), groups: fc.subarray(['ops', HOLDERS]) });
const request = fc.record({
  verb: some('get', 'delete'),
  resource: some('namespaces', 'secrets'),
  name: some(undefined, 'shop'),
  namespace: place,
});

function apply(series) {
  const policy = new Policy();
  const objects = new Map();
  for (const [action, object] of series) {
    const key = `${object.kind} ${object.metadata.namespace} ${object.metadata.name}`;
    policy[action](object);
    if (action === 'put') objects.set(key, object);
    else objects.delete(key);
  }
  return { policy, objects };
}

/** The specification, with no index. */
function walk(objects, user, { verb, resource, name, namespace }) {
  const live = [...objects.values()].filter(
    ({ roleRef, metadata }) => roleRef && NOW < Date.parse(metadata.annotations[EXPIRES_AT] ?? '2999'),
  );
  const names = ({ subjects, metadata }, groups) =>
    subjects.some(({ kind, name, namespace = metadata.namespace }) =>
      kind === 'Group'
        ? groups.includes(name)
        : user.name === (kind === 'User' ? name : `system:serviceaccount:${namespace}:${name}`),
    );
  const own = user.groups.filter((group) => group !== HOLDERS);
  const holds = live.some(
    (b) => !b.metadata.namespace && b.roleRef.name === 'dedicated-reader' && names(b, own),
  );
  const has = (values, value) => values.includes(value) || values.includes('*');

  return live
    .filter((b) => [undefined, namespace].includes(b.metadata.namespace))
    .filter((b) => names(b, holds ? [...own, HOLDERS] : own))
    .map(
      ({ roleRef: { kind, name }, metadata }) =>
        `${kind} ${kind === 'Role' ? metadata.namespace : undefined} ${name}`,
    )
    .flatMap((key) => objects.get(key)?.rules ?? [])
    .some(
      (r) =>
        has(r.verbs, verb) &&
        has(r.resources, resource) &&
        (r.resourceNames.length === 0 || r.resourceNames.includes(name)),
    );
}

const holdsAlways = (...property) => fc.assert(fc.property(...property), { seed: 2020, numRuns: 500 });

describe('after any series of changes', () => {
  it('the index decides as a plain walk of the bindings does', () => {
    holdsAlways(changes, user, request, (series, user, request) => {
      const { policy, objects } = apply(series);
      expect(authorize(policy, user, request, NOW).allowed).toBe(walk(objects, user, request));
    });
  });

  it('who-can lists exactly those who are allowed', () => {
    holdsAlways(changes, user, request, (series, user, request) => {
      const { policy, objects } = apply(series);
      const { users, groups } = whoCan(policy, request, NOW);
      const listed = users.includes(user.name) || user.groups.some((group) => groups.includes(group));
      expect(listed).toBe(walk(objects, user, request));
    });
  });

  it('the visible projects are those whose namespace the token may get', () => {
    const scopes = fc.subarray(['user:info', 'role:a:shop', 'role:b:*:!', 'role:a:*', 'user:list-projects'], {
      maxLength: 2,
    });
    holdsAlways(
      changes,
      user,
      scopes,
      fc.subarray([GROUPS.masters]),
      (series, { name, groups }, scopes, masters) => {
        const { policy } = apply(series);
        const caller = { name, groups: [...groups, ...masters], extra: { [SCOPES_KEY]: scopes } };
        const visible = visibleProjects(policy, caller, NOW);
        expect(PROJECTS.filter((project) => visible === 'all' || visible.has(project))).toEqual(
          PROJECTS.filter((project) => canSeeProject(policy, caller, project, NOW)),
        );
      },
    );
  });

  it('a fork decides as if it had been changed for real, and leaves its origin alone', () => {
    holdsAlways(changes, changes, user, request, (before, after, user, request) => {
      const { policy } = apply(before);
      const fork = policy.fork();
      for (const [action, object] of after) fork[action](object);
      const real = apply([...before, ...after]).policy;
      expect(authorize(fork, user, request, NOW)).toEqual(authorize(real, user, request, NOW));
      expect(whoCan(fork, request, NOW).users).toEqual(whoCan(real, request, NOW).users);
      expect(policy).toEqual(apply(before).policy);
    });
  });

  it('a snapshot goes on deciding as its origin did, and so does a fork of it', async () => {
    const property = fc.asyncProperty(
      changes,
      changes,
      changes,
      user,
      request,
      (before, drafted, later, user, request) => {
        const { policy } = apply(before);
        return policy.withSnapshot(async (snapshot) => {
          const fork = snapshot.fork();
          for (const [action, object] of drafted) fork[action](object);
          for (const [action, object] of later) policy[action](object);
          const answers = (asked) => [
            authorize(asked, user, request, NOW),
            whoCan(asked, request, NOW).users,
          ];
          expect([snapshot, fork, policy].map(answers)).toEqual(
            [before, [...before, ...drafted], [...before, ...later]].map((series) =>
              answers(apply(series).policy),
            ),
          );
        });
      },
    );
    await fc.assert(property, { seed: 2020, numRuns: 200 });
  });

  it('removing every object leaves an empty index', () => {
    holdsAlways(changes, (series) => {
      const { policy, objects } = apply(series);
      for (const object of objects.values()) policy.remove(object);
      expect(policy).toEqual(new Policy());
    });
  });
});
