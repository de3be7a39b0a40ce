import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, expectStatus } from '@postern/testing';
import { instant } from './history.suite.js';
import { account, answer, ask, binding, create, group, newProject, on, outcomeOf } from './objects.js';
import { PROJECTS, USERS, pathOf, role, rule, storedGroup, user } from './objects.js';

const DISABLED = '/apis/postern.io/v1/disabledusers';
const HOUR = 3_600_000;

/** All pages of a report, joined. `between` runs after each page but the last. */
export async function reportOf(client, spec, between = async () => undefined) {
  const pages = [];
  for (let next; ; await between(pages.length)) {
    const page = await answer(client, 'accessreports', { ...spec, continue: next });
    pages.push(page);
    next = page.continue;
    if (!next) break;
  }
  return { ...pages[0], pages, rows: pages.flatMap(({ rows }) => rows) };
}

/** Such as `pavel edit through bakers [missing]`. */
const brief = ({ subject, role, group, holderOf, clusters, flags }) =>
  [
    subject.namespace ? `${subject.namespace}/${subject.name}` : subject.name,
    role?.name ?? '?',
    ...(group ? ['through', group] : []),
    ...(holderOf ? ['as', holderOf.role] : []),
    ...(clusters ? ['on', clusters.join()] : []),
    ...(flags.length > 0 ? [`[${flags.join()}]`] : []),
  ].join(' ');

const withReason = (reason, object) => ({
  ...object,
  metadata: {
    ...object.metadata,
    annotations: { ...object.metadata.annotations, 'postern.io/reason': reason },
  },
});

const tokenWith = (token, changes) =>
  Buffer.from(
    JSON.stringify({ ...JSON.parse(Buffer.from(token, 'base64url').toString()), ...changes }),
  ).toString('base64url');

export function reports(stack) {
  const expiry = Date.now() + HOUR;
  const clusterWide = [
    binding('bakery-inspectors', 'view', user('ingrid')),
    binding('bakery-operators', 'dedicated-admins-cluster', [group('night-shift')], expiry),
  ];
  const local = async (spec, client = stack.admin) =>
    (await reportOf(client, spec)).rows.filter(({ project }) => project === spec.project);
  let rita, pavel;

  beforeAll(async () => {
    [rita, pavel] = [await stack.user('rita'), await stack.user('pavel')];
    await Promise.all(['quentin', 'nils', 'ingrid'].map((name) => stack.user(name)));
    await newProject(rita, 'bakery');
    await create(
      stack.admin,
      storedGroup('bakers', ['pavel', 'quentin', 'pavel', '=1+1']),
      storedGroup('night-shift', ['nils']),
      storedGroup('nobody-yet', []),
      ...clusterWide,
      role('bakery/granter', [rule('create', 'rolebindings', 'rbac.authorization.k8s.io')]),
      binding('bakery/granters', 'Role/granter', user('pavel')),
      binding('bakery/lost', 'Role/gone', user('pavel')),
      on('east', binding('bakery/on-east', 'edit', user('quentin'))),
    );
    await create(
      rita,
      withReason('Bakes, "daily"', binding('bakery/bakers', 'edit', group('bakers'), expiry)),
      binding('bakery/others', 'view', [
        group('nobody-yet'),
        group('no-such-group'),
        group('system:authenticated'),
        account('default'),
        account('ghost'),
        user('system:serviceaccount:bakery:ghost'),
      ]),
    );
  });

  afterAll(() => Promise.all(clusterWide.map((each) => stack.admin.delete(pathOf(each)))));

  it('has a row for each person and grant, and flags what needs a look', async () => {
    const rows = await local({ project: 'bakery' });
    const isOfThisSuite = ({ holderOf }) => !holderOf || holderOf.binding === 'bakery-operators';
    expect(rows.filter(isOfThisSuite).map(brief)).toEqual([
      'rita admin [permanent-project-admin]',
      'pavel edit through bakers',
      'quentin edit through bakers',
      '=1+1 edit through bakers [missing]',
      'nils dedicated-admins-project through night-shift as dedicated-admins-cluster',
      'pavel granter [permanent-project-admin]',
      'pavel gone [missing-role]',
      'quentin edit on east',
      'nobody-yet view',
      'no-such-group view [missing]',
      'system:authenticated view',
      'bakery/default view',
      'bakery/ghost view [missing]',
    ]);
    expect(rows[1]).toEqual({
      subject: { kind: 'User', name: 'pavel' },
      project: 'bakery',
      role: { kind: 'ClusterRole', name: 'edit' },
      binding: 'bakers',
      group: 'bakers',
      expiresAt: new Date(expiry).toISOString(),
      reason: 'Bakes, "daily"',
      grantedBy: 'rita',
      grantedAt: expect.any(String),
      flags: [],
    });
    expect(rows.find(({ subject }) => subject.name === 'nils').expiresAt).toBe(
      new Date(expiry).toISOString(),
    );
  });

  it("includes the cluster-wide grants in a project's report, and the project in everything's", async () => {
    const [one, all] = [await reportOf(stack.admin, { project: 'bakery' }), await reportOf(stack.admin, {})];
    expect(one.rows.filter(({ project }) => !project).map(brief)).toContain('ingrid view');
    const keys = (rows) => rows.map((row) => `${row.project} ${row.binding} ${brief(row)}`).sort();
    expect(keys(all.rows.filter(({ project = 'bakery' }) => project === 'bakery'))).toEqual(keys(one.rows));
    const { projects, total } = all.pages.at(-1).progress;
    expect(projects).toBeGreaterThan(0);
    expect(total).toBe((await stack.admin.get(PROJECTS)).body.items.length);
  });

  it("leaves out only Postern's own grants, and counts them", async () => {
    const deployers = binding('bakery/system:deployers', 'system:deployer', [
      account('deployer'),
      user('pavel'),
    ]);
    expectStatus(await rita.patch(pathOf(deployers), { subjects: deployers.subjects }), 200);
    await create(rita, binding('bakery/system:harmless', 'edit', group('system:serviceaccounts')));

    const people = await reportOf(stack.admin, { project: 'bakery' });
    const all = await reportOf(stack.admin, { project: 'bakery', system: true });
    const named = ({ rows }) => rows.filter((row) => row.project && row.binding.startsWith('system:'));
    expect(named(people).map((row) => `${brief(row)} by ${row.grantedBy}`)).toEqual([
      'pavel system:deployer by rita',
      'system:serviceaccounts edit by rita',
    ]);
    expect(named(all).map(brief)).toContain('bakery/deployer system:deployer');
    expect(all.rows.filter(({ system }) => system)).toHaveLength(people.systemRowsOmitted);
    expect(all.rows.map(brief)).toContain('system:masters cluster-admin [permanent-admin]');
    await rita.delete(pathOf(binding('bakery/system:harmless', 'edit', [])));
  });

  it("shows a project's admin only what she may read, and says what is hidden", async () => {
    const report = await reportOf(rita, { project: 'bakery' });
    const rowsOf = (name) => report.rows.filter(({ subject }) => subject.name === name);
    expect(rowsOf('ingrid')).toEqual([
      { subject: { kind: 'User', name: 'ingrid' }, flags: [], unknown: ['binding', 'existence'] },
    ]);
    expect(rowsOf('bakers')).toMatchObject([{ binding: 'bakers', unknown: ['members'] }]);
    expect(rowsOf('no-such-group')).toMatchObject([{ flags: [], unknown: ['members'] }]);
    expect(JSON.stringify(report)).not.toMatch(/bakery-inspectors|bakery-operators|nils|=1\+1/);
    expect(report.notes.join()).toMatch(/some groups/);

    const flagged = await reportOf(rita, { project: 'bakery', flaggedOnly: true });
    expect(flagged.rows).toEqual(report.rows.filter(({ flags }) => flags.length > 0));
    expect(flagged.notes).toEqual(report.notes);
  });

  it("does not name every project to an application that may only review others' access", async () => {
    const delegation = binding('bakery-app', 'system:auth-delegator', user('bakery-app'));
    await create(stack.admin, delegation);
    const [app, nils] = await Promise.all([stack.certified('bakery-app'), stack.user('nils')]);
    const outcome = async (client, spec) => String(outcomeOf(await ask(client, 'accessreports', spec)));
    const [all, one] = [await outcome(app, {}), await outcome(app, { project: 'bakery' })];
    await stack.admin.delete(pathOf(delegation));
    expect(all).toMatch(/^403 .*cannot list resource "namespaces"/);
    expect([one, await outcome(nils, {})]).toEqual(['201', '201']);
  });

  it('refuses others, and names what is wrong with a request', async () => {
    const outcome = async (client, spec) => String(outcomeOf(await ask(client, 'accessreports', spec)));
    expect(await outcome(pavel, { project: 'bakery' })).toMatch(/^403 .*localsubjectaccessreviews/);
    expect(await outcome(rita, {})).toMatch(/^403 .*subjectaccessreviews/);
    expect(await outcome(stack.admin, { project: 'bakry' })).toMatch(/^404 .*"bakry" not found/);
    expect(await outcome(stack.admin, { at: '2001-01-01T00:00:00Z' })).toMatch(
      /^400 .*before the first event/,
    );
    expect(await outcome(stack.admin, { continue: 'x' })).toMatch(/^400 spec.continue/);
    expect(await outcome(stack.admin, { at: await instant(), unusedForSeconds: 5 })).toMatch(
      /^422 .*latest use/,
    );

    const { continue: token } = await answer(rita, 'accessreports', { project: 'bakery', limit: 1 });
    const restored = tokenWith(token, { eventId: 'of-another-log' });
    expect(await outcome(rita, { project: 'bakery', continue: restored })).toMatch(/^410 .*start it again/);
    expect(await outcome(stack.admin, { project: 'default', continue: token })).toMatch(/^400 spec.continue/);
  });

  it('describes one state in pages of any size, while others write', async () => {
    const spec = { project: 'bakery' };
    const comparable = ({ rows }) => rows.map(({ lastUsedAt, ...row }) => row);
    const whole = await reportOf(stack.admin, spec);
    const late = binding('bakery/zz-late', 'view', user('late'));
    const setBakers = (users) => stack.admin.patch(`${USERS}/groups/bakers`, { users });
    const paged = await reportOf(stack.admin, { ...spec, limit: 2 }, async (pages) => {
      if (pages > 1) return;
      await create(rita, late);
      await setBakers(['late']);
      await rita.delete(pathOf(binding('bakery/lost', 'view', [])));
    });
    expect(comparable(paged)).toEqual(comparable(whole));
    expect(new Set(paged.pages.map(({ at, resourceVersion }) => `${at} ${resourceVersion}`)).size).toBe(1);

    expect(comparable(await reportOf(stack.admin, { ...spec, at: whole.at }))).toEqual(comparable(whole));
    expect((await local(spec)).map(brief)).toContain('late edit through bakers [missing]');
    await setBakers(['pavel', 'quentin', '=1+1']);
    await rita.delete(pathOf(late));
  });

  it('says who made a grant permanent, beside who granted it', async () => {
    const guest = binding('bakery/guest', 'view', user('ingrid'), expiry);
    await create(rita, guest);
    await stack.admin.patch(pathOf(guest), { metadata: { annotations: null } });
    const row = (await local({ project: 'bakery' })).find(({ binding }) => binding === 'guest');
    expect([row.grantedBy, row.changedBy, row.expiresAt]).toEqual(['rita', 'system:admin', undefined]);
  });

  it('applies the expiries until a future time', async () => {
    const rows = await local({ project: 'bakery', at: new Date(expiry).toISOString() });
    expect(rows.map(brief)).toContain('rita admin [permanent-project-admin]');
    expect(rows.filter(({ group }) => ['bakers', 'night-shift'].includes(group))).toEqual([]);
  });

  it('flags a disabled person, for the time that they were disabled', async () => {
    const flagsAt = async (at) =>
      (await local({ project: 'bakery', at })).find(({ binding }) => binding === 'on-east').flags;
    await stack.admin.create(DISABLED, { metadata: { name: 'quentin' } });
    const then = await instant();
    expectStatus(await stack.admin.delete(`${DISABLED}/quentin`), 200);
    expect([await flagsAt(then), await flagsAt(undefined)]).toEqual([['disabled'], []]);
  });

  it('goes through a large group, and ends a page at its size in bytes', async () => {
    await newProject(stack.admin, 'stadium');
    const fans = Array.from({ length: 1_000 }, (_, index) => String(index).padEnd(1_000, 'f'));
    const tickets = withReason(
      'r'.repeat(1_000),
      binding(`stadium/${'t'.repeat(900)}`, 'view', group('fans')),
    );
    await create(stack.admin, storedGroup('fans', fans), tickets);
    const { rows, pages } = await reportOf(stack.admin, { project: 'stadium' });
    await stack.admin.delete(`${USERS}/groups/fans`);
    expect(rows.filter(({ group }) => group === 'fans').map(({ subject }) => subject.name)).toEqual(fans);
    expect(pages[0].rows.length).toBeLessThan(1_000);
  });

  it("does not show a new project's admin the old project, not with a changed token either", async () => {
    await newProject(pavel, 'kiosk');
    const old = await answer(pavel, 'accessreports', { project: 'kiosk', limit: 1 });
    await pavel.delete(`${PROJECTS}/kiosk`);
    await eventually(async () => (await stack.admin.get(`${PROJECTS}/kiosk`)).status === 404);
    await newProject(rita, 'kiosk');
    for (const spec of [{ at: old.at }, { continue: old.continue }]) {
      const refusal = await ask(rita, 'accessreports', { project: 'kiosk', ...spec });
      expect(outcomeOf(refusal)).toMatch(/^403 .*before the project "kiosk" was created/);
    }
    expect(brief((await local({ project: 'kiosk', at: old.at }))[0])).toMatch(/^pavel admin/);
  });

  it('flags a grant as unused only if it was held and recorded for the whole period', async () => {
    const unused = ({ rows }) =>
      rows
        .filter(({ binding, flags }) => ['bakers', 'fresh'].includes(binding) && flags.includes('unused'))
        .map(({ subject }) => subject.name);
    expectStatus(await pavel.get('/api/v1/namespaces/bakery/configmaps'), 200);
    await eventually(async () =>
      (await local({ project: 'bakery' })).some((row) => row.binding === 'bakers' && row.lastUsedAt),
    );

    const before = Date.now();
    await sleep(1_000);
    const after = Date.now();
    await create(rita, binding('bakery/fresh', 'view', user('nils')));
    await stack.admin.patch(`${USERS}/groups/bakers`, { users: ['pavel', 'quentin', '=1+1', 'ingrid'] });
    // A report whose period begins between the old grants and the new ones, however slow this machine is.
    const report = () =>
      eventually(async () => {
        const unusedForSeconds = Math.floor((Date.now() - before) / 1000);
        const found = await reportOf(stack.admin, { project: 'bakery', unusedForSeconds });
        return Date.parse(found.at) - unusedForSeconds * 1000 < after && found;
      });
    expect(unused(await report())).toEqual(['quentin', '=1+1']);

    await stack.sql(
      "update policy.grant_uses set used_at = now() - interval '1 day' where namespace = 'bakery' and user_name = 'pavel'",
    );
    expect(unused(await report())).toEqual(['pavel', 'quentin', '=1+1']);

    const long = await reportOf(stack.admin, { project: 'bakery', unusedForSeconds: 86_400 });
    expect(unused(long)).toEqual([]);
    expect(long.notes).toEqual([expect.stringMatching(/^No grant is flagged as unused.* only since 20/)]);
  });

  it('is printed by postern review, as a table and as CSV', async () => {
    const [table, csv] = await Promise.all([
      rita.postern('review -n bakery'),
      stack.admin.postern('review -A -o csv'),
    ]);
    expect(table.stdout).toMatch(/^bakery +Group +bakers \(members hidden\) +edit +- +rita +20\S+ .*Bakes/m);
    expect(table.stderr).toMatch(/rows for the project "bakery", as of .*\nLeft out: \d+ default grants/);
    expect(csv.stdout).toMatch(
      /\r\nUser,'=1\+1,project,bakery,ClusterRole,edit,bakers,.*,"Bakes, ""daily""",rita,/,
    );
    expect([table.code, csv.code]).toEqual([0, 0]);
  });
}
