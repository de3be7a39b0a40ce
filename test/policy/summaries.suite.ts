import { generateKeyPairSync } from 'node:crypto';
import { eventually } from '@postern/testing';
import { account, answer, ask, binding, create, group, newProject, on, outcomeOf } from './objects.js';
import { pathOf, storedGroup, user } from './objects.js';

const POSTERN = '/apis/postern.io/v1';

/** Every page's grants. */
export async function grantsHeld(client, spec) {
  const grants = [];
  let token;
  do {
    const status = await answer(client, 'accesssummaries', { ...spec, continue: token });
    grants.push(...status.grants);
    token = status.continue;
  } while (token);
  return grants;
}

function lineOf({ binding, role, subject, through, membership }) {
  const place = binding.inUserProjects ? 'user projects' : (binding.namespace ?? 'cluster');
  const how = membership ? `${membership} ${(through?.subject ?? subject).name}` : 'direct';
  return `${place}: ${role.name}, ${how}${through ? ` through ${through.binding.name}` : ''}`;
}

export function summaries(stack) {
  const held = async (client, spec) => (await grantsHeld(client, spec)).map(lineOf);
  const summary = (client, spec) => answer(client, 'accesssummaries', spec);
  let moa, sten;

  const STEN = [
    'cluster: view, Stored fishers',
    'harbour: edit, direct',
    'harbour: view, Stored fishers',
    'jetty: admin, direct',
    'jetty: eddit, Virtual system:authenticated:oauth',
  ];
  const withReason = (reason, { metadata, ...fields }) => ({
    ...fields,
    metadata: { ...metadata, annotations: { ...metadata.annotations, 'postern.io/reason': reason } },
  });
  /** Other suites grant roles to everyone. */
  const ours = (lines) => lines.filter((line) => !line.includes('Virtual') || line.startsWith('jetty'));

  beforeAll(async () => {
    [moa, sten] = [await stack.user('moa'), await stack.user('sten')];
    await newProject(moa, 'harbour');
    await newProject(stack.admin, 'jetty');
    await create(moa, withReason('Night shift', binding('harbour/sten', 'edit', user('sten'), '2099')));
    await create(
      stack.admin,
      storedGroup('fishers', ['sten']),
      storedGroup('singers', ['sten']),
      binding('harbour/fishers', 'view', group('fishers')),
      binding('fishers', 'view', group('fishers')),
      on('pier', binding('jetty/sten', 'admin', user('sten'))),
      binding('jetty/everyone', 'eddit', group('system:authenticated:oauth')),
      binding('jetty/over', 'view', user('sten'), '2020'),
      binding('jetty/robot', 'view', account('default', 'harbour')),
    );
  });

  afterAll(async () => {
    for (const place of ['fishers', 'jetty/everyone'])
      await stack.admin.delete(pathOf(binding(place, 'view', [])));
  });

  it('lists every live role, how it is held, who granted it, why and until when', async () => {
    const status = await summary(stack.admin, { user: 'sten' });
    expect(ours(status.grants.map(lineOf))).toEqual(STEN);
    expect(status).toMatchObject({ subject: { kind: 'User', name: 'sten' }, exists: true });
    expect([status.partial, status.disabled, status.continue]).toEqual([undefined, undefined, undefined]);
    const named = (project, name) =>
      status.grants.find(({ binding }) => binding.namespace === project && binding.name === name);
    expect(named('harbour', 'sten')).toMatchObject({
      binding: { createdBy: 'moa', reason: 'Night shift' },
      until: '2099-01-01T00:00:00.000Z',
    });
    expect(named('jetty', 'sten').binding.clusters).toEqual(['pier']);
    expect(named('jetty', 'everyone').missingRole).toBe(true);
  });

  it('gives the same rows in pages of one, and the default roles only on request', async () => {
    const all = await held(stack.admin, { user: 'sten', system: true });
    expect(all).toEqual(
      expect.arrayContaining([...STEN, 'cluster: basic-user, Virtual system:authenticated']),
    );
    expect(await held(stack.admin, { user: 'sten', system: true, limit: 1 })).toEqual(all);
    expect(await held(stack.admin, { user: 'sten' })).not.toContain(
      'cluster: basic-user, Virtual system:authenticated',
    );
  });

  it('is also about one project, a group or an account', async () => {
    expect(ours(await held(stack.admin, { user: 'sten', project: 'harbour' }))).toEqual(STEN.slice(0, 3));
    expect(await held(stack.admin, { group: 'fishers' })).toEqual([
      'cluster: view, direct',
      'harbour: view, direct',
    ]);
    expect(await held(stack.admin, { user: 'system:serviceaccount:harbour:default' })).toEqual(
      expect.arrayContaining([
        'harbour: system:image-puller, Virtual system:serviceaccounts:harbour',
        'jetty: view, direct',
      ]),
    );
  });

  it("shows anyone their own roles, and a project's admin only that project's part", async () => {
    expect(ours(await held(sten, {}))).toEqual(STEN);
    const status = await summary(moa, { user: 'sten', limit: 2 });
    expect(status.grants.map(lineOf)).toEqual(STEN.slice(1, 3));
    expect(status).toMatchObject({
      partial: true,
      notes: expect.arrayContaining([expect.stringMatching(/only the projects/)]),
    });
    expect([status.exists, status.continue]).toEqual([undefined, undefined]);
    expect(JSON.stringify(status)).not.toMatch(/jetty|singers/);
    for (const [client, spec] of [
      [sten, { user: 'moa' }],
      [sten, { group: 'fishers' }],
      [moa, { user: 'sten', project: 'jetty' }],
      [stack.anonymous, {}],
    ])
      expect((await ask(client, 'accesssummaries', spec)).status).toBe(403);
  });

  it("tells a project's admin that groups are hidden, but not their names through a changed token", async () => {
    const notesAfter = async (key) => {
      const token = Buffer.from(JSON.stringify({ scope: '', key })).toString('base64url');
      return (await summary(moa, { user: 'sten', continue: token })).notes;
    };
    const notes = await notesAfter('0');
    expect(await notesAfter('z')).toEqual(notes);
    expect(notes.join()).toMatch(/bindings that you may not read.*Groups that you may not read/);
  });

  it('has one row for all the user projects of a dedicated administrator, and misses no other', async () => {
    const holders = group('system:holders:dedicated-admins-cluster');
    const extra = binding('jetty/holders', 'view', holders);
    const temporary = binding('tove', 'dedicated-admins-cluster', user('tove'), '2090');
    await create(stack.admin, extra, temporary);
    const rows = (await grantsHeld(stack.admin, { user: 'tove' })).filter(({ membership }) => !membership);
    expect(rows.map(lineOf)).toEqual([
      'cluster: dedicated-admins-cluster, direct',
      'user projects: dedicated-admins-project, direct through tove',
      'jetty: view, direct through tove',
    ]);
    expect(new Set(rows.map(({ until }) => until))).toEqual(new Set(['2090-01-01T00:00:00.000Z']));
    expect(await held(stack.admin, { group: 'dedicated-admins' })).toContain(
      'dedicated-admin: edit, direct through dedicated-admins-cluster',
    );
    expect(await held(stack.admin, { user: 'tove', project: 'harbour' })).toContain(
      'harbour: dedicated-admins-project, direct through tove',
    );
    for (const object of [extra, temporary]) await stack.admin.delete(pathOf(object));
  });

  it("includes the roles of a certificate's groups, until it expires or is revoked", async () => {
    const publicKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({
      type: 'spki',
      format: 'pem',
    });
    const { serialNumber, notAfter } = await answer(stack.admin, 'clientcertificaterequests', {
      user: 'ulla',
      groups: ['fishers'],
      publicKey,
    });
    const { grants, exists } = await summary(stack.admin, { user: 'ulla', project: 'harbour' });
    expect(ours(grants.map(lineOf))).toEqual([
      'cluster: view, Certificate fishers',
      'harbour: view, Certificate fishers',
    ]);
    expect([Date.parse(grants.at(-1).until), exists]).toEqual([Date.parse(notAfter), false]);
    expect(await summary(await stack.user('ulla'), {})).toMatchObject({
      partial: true,
      notes: [expect.stringMatching(/^A certificate in your name/)],
    });
    await stack.admin.delete(`${POSTERN}/issuedcertificates/${serialNumber}`);
    expect(ours(await held(stack.admin, { user: 'ulla', project: 'harbour' }))).toEqual([]);
  });

  it('names the clusters on which each role applies', async () => {
    const caller = binding(
      'pier',
      'postern:kubernetes-webhook',
      account('kubernetes-pier', 'openshift-authentication'),
    );
    await create(stack.admin, caller);
    await stack.admin.patch('/api/v1/namespaces/jetty', {
      metadata: { labels: { 'postern.io/kubernetes': 'true' } },
    });
    const grants = await grantsHeld(sten, {});
    expect(ours(grants.filter(({ appliesOn }) => appliesOn?.includes('pier')).map(lineOf))).toEqual([
      STEN[0],
      ...STEN.slice(3),
    ]);
    await stack.admin.delete(pathOf(caller));
  });

  it('says when a role was last used, but not by an earlier user of the name', async () => {
    const used = async () =>
      (await grantsHeld(stack.admin, { user: 'sten' })).filter(({ lastUsedAt }) => lastUsedAt).map(lineOf);
    await sten.get('/api/v1/namespaces/harbour/secrets');
    await eventually(async () => (await used()).includes('harbour: edit, direct'));
    await stack.admin.delete('/apis/user.openshift.io/v1/users/sten');
    sten = await stack.user('sten');
    expect(await used()).toEqual([]);
  });

  it.each([
    [{ user: 'a', group: 'b' }, /^422 .*cannot be combined/],
    [{ project: 'No Such' }, /^422 .*spec.project/],
    [{ continue: 'bm9wZQ' }, /^400 spec.continue must be/],
  ])('refuses %j', async (spec, outcome) => {
    expect(outcomeOf(await ask(stack.admin, 'accesssummaries', spec))).toMatch(outcome);
  });

  it('is shown by the command, with the credentials that the caller may list', async () => {
    await create(stack.admin, {
      apiVersion: 'postern.io/v1',
      kind: 'DisabledUser',
      metadata: { name: 'moa' },
    });
    const job = { 'impersonate-user': 'system:postern:job', 'impersonate-group': 'system:masters' };
    const planted = binding('jetty/planted', 'edit', user('sten'), '2099');
    await stack.admin.post(pathOf(planted).replace('/planted', ''), planted, job);
    await stack.admin.patch(pathOf(planted), { metadata: { annotations: null } });
    const [own, other] = await Promise.all([
      sten.postern(['access']),
      stack.admin.postern(['access', 'moa']),
    ]);
    await stack.admin.delete(`${POSTERN}/disabledusers/moa`);
    expect(own.stdout).toMatch(/^User sten\nGroups: fishers, singers\n\nPROJECT +ROLE +HELD/);
    expect(own.stdout).toMatch(/\nharbour +edit +directly +moa +2099-01-01T00:00:00Z +Night shift\n/);
    expect(own.stdout).toMatch(/\njetty +edit .* system:postern:job, changed by system:admin +no exp/);
    expect(own.stdout).toMatch(/\ntoken +sha256~/);
    expect(own.stderr).toContain('you may not list them: refresh tokens, certificates');
    expect(other.stdout).toMatch(/^User moa\nDisabled: [^]*\nharbour +admin +directly/);
  });
}
