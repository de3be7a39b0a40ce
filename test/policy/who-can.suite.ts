import { instant } from './history.suite.js';
import { action, answer, ask, binding, create, newProject, on, outcomeOf, pathOf } from './objects.js';
import { group, storedGroup, user } from './objects.js';

/** Every page's answer to who may do this in any project. */
export async function pagesOfWhoCan(client, words, spec) {
  const pages = [];
  do {
    const paging = { allProjects: true, continue: pages.at(-1)?.continue };
    pages.push(
      await answer(client, 'whocanreviews', { resourceAttributes: action(words), ...spec, ...paging }),
    );
  } while (pages.at(-1).continue);
  return pages;
}

function lineOf({ subject, through, binding, disabled }) {
  const place = binding.inUserProjects ? 'user projects' : (binding.namespace ?? 'cluster');
  return `${(through?.subject ?? subject).name} in ${place}${disabled ? ', disabled' : ''}`;
}

export function whoCanEverywhere(stack) {
  const lines = async (...question) =>
    (await pagesOfWhoCan(...question)).flatMap(({ grants }) => grants.map(lineOf));
  const ours = async (...question) =>
    (await lines(...question)).filter((line) => /^(bob|britt|crew) /.test(line));
  let britt;

  beforeAll(async () => {
    britt = await stack.user('britt');
    await newProject(britt, 'granary');
    await newProject(stack.admin, 'sluice');
    await create(
      stack.admin,
      binding('granary/bob', 'edit', user('bob')),
      binding('granary/crew', 'view', group('crew')),
      binding('sluice/crew', 'cluster-admin', group('crew')),
      on('dam', binding('sluice/bob', 'edit', user('bob'))),
    );
  });

  it("lists every project's grants, in pages of any size", async () => {
    const [{ users, onClusters, partial }] = await pagesOfWhoCan(stack.admin, 'get secrets');
    expect([users, partial]).toEqual([expect.arrayContaining(['bob']), undefined]);
    expect(onClusters.map(lineOf)).toContain('bob in sluice');
    expect(await ours(stack.admin, 'get secrets')).toEqual([
      'britt in granary',
      'bob in granary',
      'crew in sluice',
    ]);
    expect(await lines(stack.admin, 'get secrets', { limit: 3 })).toEqual(
      await lines(stack.admin, 'get secrets'),
    );
  });

  it('lists the dedicated administrators once for all user projects', async () => {
    expect(
      (await lines(stack.admin, 'get secrets')).filter((line) => line.startsWith('dedicated-admins ')),
    ).toEqual(['dedicated-admins in user projects', 'dedicated-admins in dedicated-admin']);
  });

  it('marks their group as a default only while it has no members', async () => {
    const marks = async () =>
      (await answer(britt, 'whocanreviews', { resourceAttributes: action('get secrets in granary') })).grants
        .filter(({ through }) => through?.subject.name === 'dedicated-admins')
        .map((path) => path.default);
    const admins = storedGroup('dedicated-admins', ['dagny']);
    await stack.admin.delete(pathOf(admins));
    expect(await marks()).toEqual([true]);
    await create(stack.admin, admins);
    expect(await marks()).toEqual([undefined]);
    await stack.admin.delete(pathOf(admins));
  });

  it("does not count a project's binding for what no project decides", async () => {
    expect(await ours(stack.admin, 'delete nodes')).toEqual([]);
    expect(await ours(stack.admin, 'list namespaces')).toEqual([]);
    expect(await ours(stack.admin, 'get namespaces named sluice')).toEqual(
      expect.arrayContaining(['crew in sluice']),
    );
    expect((await ours(stack.admin, 'get namespaces named sluice')).join()).not.toContain('granary');
  });

  it("gives a project's admin only her projects, and says so", async () => {
    const pages = await pagesOfWhoCan(britt, 'get secrets', { limit: 2 });
    expect(pages.every(({ partial }) => partial)).toBe(true);
    const tokens = pages.map((page) => Buffer.from(page.continue ?? '', 'base64url').toString());
    expect(JSON.stringify([pages, tokens])).not.toMatch(/sluice|cluster-admins"?,"createdBy/);
    expect(await ours(britt, 'get secrets')).toEqual(['britt in granary', 'bob in granary']);
    const asked = (client, words, spec) =>
      ask(client, 'whocanreviews', { resourceAttributes: action(words), allProjects: true, ...spec });
    expect((await asked(await stack.user('bob'), 'get secrets')).status).toBe(403);
    expect((await asked(britt, 'get secrets', { at: await instant() })).status).toBe(403);
    expect(outcomeOf(await asked(britt, 'get secrets in granary'))).toMatch(
      /^422 .*cannot be combined with a namespace/,
    );
  });

  it('marks a disabled user and does not count them, now or in the past', async () => {
    await create(stack.admin, {
      apiVersion: 'postern.io/v1',
      kind: 'DisabledUser',
      metadata: { name: 'bob' },
    });
    const at = await instant();
    const question = { resourceAttributes: action('get secrets in granary') };
    const now = await answer(stack.admin, 'whocanreviews', question);
    await stack.admin.delete('/apis/postern.io/v1/disabledusers/bob');
    const [past] = await pagesOfWhoCan(stack.admin, 'get secrets', { at });
    for (const { users, grants } of [now, past]) {
      expect(users).not.toContain('bob');
      expect(grants.map(lineOf)).toContain('bob in granary, disabled');
    }
    const why = await answer(stack.admin, 'accessexplanations', { ...question, user: 'bob', at });
    expect([why.allowed, why.reason, why.smallestRole]).toEqual([
      false,
      expect.stringContaining('disabled'),
      undefined,
    ]);
  });

  it('answers for a past time, with a project that is gone', async () => {
    const at = await instant();
    const before = await lines(stack.admin, 'get secrets');
    await stack.admin.delete(pathOf(binding('sluice/crew', 'view', [])));
    await stack.admin.delete('/api/v1/namespaces/sluice');
    expect(await lines(stack.admin, 'get secrets', { at, limit: 20 })).toEqual(before);
    expect(await ours(stack.admin, 'get secrets')).not.toContain('crew in sluice');
  });

  it('is what who-can -A prints', async () => {
    const { stdout } = await stack.admin.postern(['who-can', 'get', 'secrets', '-A']);
    expect(stdout).toMatch(/\nUser +bob +granary +edit +RoleBinding\/bob +system:admin/);
  });

  it('puts people first, and the default grants behind a flag', async () => {
    const whoCan = (...flags) => britt.postern(['who-can', 'list', 'pods', '-n', 'granary', ...flags]);
    const [short, long] = await Promise.all([whoCan(), whoCan('--system')]);
    const names = ({ stdout }) =>
      stdout
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(/ +/)[1]);
    expect(names(short).filter((name) => ['bob', 'britt', 'crew'].includes(name))).toEqual([
      'bob',
      'britt',
      'crew',
    ]);
    expect(
      names(short).filter((name) => /^system:(?!authenticated)|deployer|^dedicated-admins$/.test(name)),
    ).toEqual([]);
    expect(short.stderr).toMatch(
      /default bindings also allow this to dedicated-admins, .*--system lists them/,
    );
    expect(names(long)).toEqual(expect.arrayContaining(['bob', 'system:masters', 'granary/deployer']));
  });
}
