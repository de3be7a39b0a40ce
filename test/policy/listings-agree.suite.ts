import fc from 'fast-check';
import { instant } from './history.suite.js';
import { account, answer, binding, create, group, newProject, on, pathOf, RBAC, read } from './objects.js';
import { role, rule, storedGroup, user } from './objects.js';
import { reportOf } from './reports.suite.js';
import { grantsHeld } from './summaries.suite.js';
import { pagesOfWhoCan } from './who-can.suite.js';

const DISABLED = '/apis/postern.io/v1/disabledusers';
const USER_PROJECTS = ['upper', 'lower'];
const PROJECTS = [...USER_PROJECTS, 'default', 'dedicated-admin'];
const PEOPLE = ['uma', 'vic', 'wes'];
const ROBOT = 'system:serviceaccount:upper:default';
const RESOURCES = ['configmaps', 'secrets'];
const QUESTIONS = [...PEOPLE, ROBOT].flatMap((name) =>
  PROJECTS.flatMap((project) => RESOURCES.map((resource) => ({ name, project, resource }))),
);
const HOUR_MS = 3_600_000;

const some = (...values) => fc.constantFrom(...values);
const subject = some(
  ...PEOPLE.map(user),
  group('reds'),
  group('blues'),
  account('default', 'upper'),
  group('system:serviceaccounts:upper'),
);
const grant = fc.record({
  placeAndRole: fc.oneof(
    {
      weight: 3,
      arbitrary: fc.tuple(some(...PROJECTS.slice(0, 3)), some('view', 'edit', 'Role/keys', 'absent')),
    },
    fc.tuple(some(''), some('view', 'dedicated-admins-cluster', 'dedicated-reader')),
  ),
  subjects: fc.uniqueArray(subject, { minLength: 1, maxLength: 2 }),
  expiresInMs: some(undefined, undefined, HOUR_MS, -HOUR_MS),
  cluster: some(undefined, undefined, undefined, 'far'),
});
const WORLDS = fc.sample(
  fc.record({
    grants: fc.array(grant, { minLength: 4, maxLength: 7 }),
    members: fc.record({ reds: fc.subarray(PEOPLE), blues: fc.subarray(PEOPLE) }),
    disabled: fc.subarray(PEOPLE, { maxLength: 1 }),
  }),
  { seed: 18, numRuns: 12 },
);

function objectsOf({ grants, members }) {
  const bindings = grants.map(
    ({ placeAndRole: [project, granted], subjects, expiresInMs, cluster }, index) => {
      const place = [project, `generated-${index}`].filter(Boolean).join('/');
      const plain = binding(place, granted, subjects, expiresInMs && Date.now() + expiresInMs);
      return cluster ? on(cluster, plain) : plain;
    },
  );
  return [...Object.entries(members).map(([name, users]) => storedGroup(name, users)), ...bindings];
}

const virtualGroupsOf = (name) => [
  'system:authenticated',
  ...(name === ROBOT
    ? ['system:serviceaccounts', 'system:serviceaccounts:upper']
    : ['system:authenticated:oauth']),
];

function names({ kind, name, namespace }, person, groups) {
  if (kind === 'Group') return groups.includes(name);
  return person === (kind === 'ServiceAccount' ? `system:serviceaccount:${namespace}:${name}` : name);
}

const reaches = ({ namespace, inUserProjects, clusters }, project) =>
  !clusters && (inUserProjects ? USER_PROJECTS.includes(project) : (namespace ?? project) === project);

const labelled = (answers) =>
  QUESTIONS.filter((_, index) => answers[index]).map((question) => Object.values(question).join(' '));

/** In seeded worlds, real requests are the reference. Each listing is read as a person would read it. */
export function listingsAgree(stack) {
  const records = [];
  let roles, robot;

  function allows({ kind, name }, project, resource) {
    const has = (values, value) => values?.includes(value) || values?.includes('*');
    return (roles.get(kind === 'Role' ? `${project}/${name}` : name) ?? []).some(
      ({ verbs, apiGroups, resources, resourceNames }) =>
        has(verbs, 'list') && has(apiGroups, '') && has(resources, resource) && !resourceNames?.length,
    );
  }

  async function byRequests(clients) {
    const responses = await Promise.all(
      QUESTIONS.map(({ name, project, resource }) =>
        clients[name].get(`/api/v1/namespaces/${project}/${resource}?fieldSelector=metadata.name=none`),
      ),
    );
    expect(responses.filter(({ status }) => ![200, 401, 403].includes(status))).toEqual([]);
    return responses.map(({ status }) => status === 200);
  }

  async function byAccess() {
    const held = {};
    for (const name of [...PEOPLE, ROBOT]) {
      const { disabled } = await answer(stack.admin, 'accesssummaries', { user: name, limit: 1 });
      held[name] = disabled ? [] : await grantsHeld(stack.admin, { user: name, system: true });
    }
    return QUESTIONS.map(({ name, project, resource }) =>
      held[name].some(({ binding, role }) => reaches(binding, project) && allows(role, project, resource)),
    );
  }

  async function byReview({ disabled }, at) {
    const { rows } = await reportOf(stack.admin, { system: true, at });
    return QUESTIONS.map(({ name, project, resource }) =>
      rows.some(
        ({ subject, role, clusters, flags, project: namespace }) =>
          names(subject, name, disabled.includes(name) ? [] : virtualGroupsOf(name)) &&
          !flags.includes('disabled') &&
          reaches({ namespace, clusters }, project) &&
          allows(role, project, resource),
      ),
    );
  }

  /** Who-can does not expand groups, so their members come from the world. */
  async function byWhoCan({ members, disabled }) {
    const grants = {};
    for (const resource of RESOURCES)
      grants[resource] = (await pagesOfWhoCan(stack.admin, `list ${resource}`)).flatMap(
        (page) => page.grants,
      );
    return QUESTIONS.map(({ name, project, resource }) => {
      const stored = Object.keys(members).filter((each) => members[each].includes(name));
      const groups = disabled.includes(name) ? [] : [...stored, ...virtualGroupsOf(name)];
      return grants[resource].some(
        (path) =>
          !path.disabled &&
          names(path.through?.subject ?? path.subject, name, groups) &&
          reaches(path.binding, project),
      );
    });
  }

  async function observe(world) {
    const objects = objectsOf(world);
    const clients = { [ROBOT]: robot };
    for (const name of PEOPLE) clients[name] = await stack.user(name);
    await create(stack.admin, ...objects);
    for (const name of world.disabled) await stack.admin.create(DISABLED, { metadata: { name } });
    const [real, access, review, whoCan] = await Promise.all([
      byRequests(clients),
      byAccess(),
      byReview(world),
      byWhoCan(world),
    ]);
    records.push({ world, real, access, review, whoCan, at: await instant() });
    for (const name of world.disabled) await stack.admin.delete(`${DISABLED}/${name}`);
    await Promise.all(objects.map((object) => stack.admin.delete(pathOf(object))));
  }

  beforeAll(async () => {
    for (const name of USER_PROJECTS) await newProject(stack.admin, name);
    // `default` has no such Role, so a binding to it there grants nothing.
    await create(
      stack.admin,
      ...USER_PROJECTS.map((name) => role(`${name}/keys`, [rule('list', 'secrets')])),
    );
    const all = [
      ...(await read(stack.admin, `${RBAC}/clusterroles`)).items,
      ...(await read(stack.admin, `${RBAC}/roles`)).items,
    ];
    roles = new Map(
      all.map(({ metadata: { namespace, name }, rules }) => [
        namespace ? `${namespace}/${name}` : name,
        rules,
      ]),
    );
    const tokens = '/api/v1/namespaces/upper/serviceaccounts/default/token';
    robot = stack.as((await stack.admin.create(tokens, { spec: {} })).status.token);
    for (const world of WORLDS) await observe(world);
  }, 240_000);

  it.each(['name', 'project', 'resource'])('the worlds both allow and deny for each %s', (field) => {
    const valuesWhere = (isAllowed) =>
      new Set(
        records.flatMap(({ real }) =>
          QUESTIONS.filter((_, index) => real[index] === isAllowed).map((each) => each[field]),
        ),
      );
    const all = new Set(QUESTIONS.map((each) => each[field]));
    expect([valuesWhere(true), valuesWhere(false)]).toEqual([all, all]);
  });

  it.each([
    ['postern access', 'access'],
    ['postern review', 'review'],
    ['postern who-can -A', 'whoCan'],
  ])('%s lists exactly what is allowed', (_, listing) => {
    expect(records.map((record) => labelled(record[listing]))).toEqual(
      records.map(({ real }) => labelled(real)),
    );
  });

  it('a review of a past time lists what was allowed then', async () => {
    for (const { world, at, real } of records.filter((_, index) => index % 3 === 0))
      expect(labelled(await byReview(world, at))).toEqual(labelled(real));
  });
}
