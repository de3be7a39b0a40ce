import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { eventually, expectStatus } from '@postern/testing';
import pg from 'pg';
import { appendPastChecks } from '../api/log-writer.js';
import { binding, create, group, may, namesIn, newProject, on, outcomeOf } from '../policy/objects.js';
import { pathOf, RBAC, read, role, rule, storedGroup, user } from '../policy/objects.js';
import { administering, USER_API } from './set-up.js';

const POSTERN = '/apis/postern.io/v1';
const DISABLED = `${POSTERN}/disabledusers`;
const IN_AN_HOUR = Date.now() + 3_600_000;

const disable = async (client, name, fields) =>
  outcomeOf(await client.post(DISABLED, { metadata: { name }, ...fields }));
const enable = async (client, name) => outcomeOf(await client.delete(`${DISABLED}/${name}`));
const statusOf = async (client) => (await client.get(`${USER_API}/users/~`)).status;
const post = (client, spec) => client.post(`${POSTERN}/offboardings`, { spec });

/** All pages, with each step as one line. */
async function offboard(client, spec) {
  const all = { steps: [], hidden: [], followUps: [], notes: [], pages: 0 };
  let next;
  do {
    const { status } = expectStatus(await post(client, { ...spec, continue: next }), 201).body;
    for (const field of ['steps', 'hidden', 'followUps', 'notes']) all[field].push(...status[field]);
    all.pages++;
    next = status.continue;
  } while (next);
  const lineOf = ({ state, action, object }) =>
    [state, action, [object?.namespace, object?.name].filter(Boolean).join('/')].join(' ').trim();
  return { ...all, lines: all.steps.map(lineOf) };
}

const firstSteps = (state, name) => [
  `${state} Disable ${name}`,
  `${state} RevokeLogins`,
  `${state} RevokeAccountTokens ${name}`,
  `${state} WithdrawRequests`,
];

export function offboarding(stack) {
  let dora, temp;

  async function issue(client, name, groups = []) {
    const publicKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({
      type: 'spki',
      format: 'pem',
    });
    const spec = { user: name, groups, publicKey };
    return (await client.create(`${POSTERN}/clientcertificaterequests`, { spec })).status.serialNumber;
  }
  async function person(name, ...objects) {
    const client = await stack.user(name);
    await create(stack.admin, ...objects);
    return client;
  }
  const asAdmin = (name, until) => binding(`${name}-admin`, 'cluster-admin', user(name), until);
  const secret = (project, name) =>
    stack.admin.create(`/api/v1/namespaces/${project}/secrets`, {
      metadata: { name },
      stringData: { k: 'v' },
    });

  beforeAll(async () => {
    dora = await person('dora', binding('dora', 'dedicated-admins-cluster', user('dora')));
    temp = await person('temp', asAdmin('temp', IN_AN_HOUR));
    await newProject(stack.admin, 'depot');
  });

  describe('disabling', () => {
    it('keeps the roles, outlives the User, and revives no token when it is undone', async () => {
      const before = await person('pat', binding('depot/pat', 'view', user('pat')));
      expect(await disable(dora, 'pat', { reason: 'laptop stolen' })).toBe(201);
      expect(await statusOf(before)).toBe(401);
      expect(await enable(dora, 'pat')).toBe(200);
      expect(await statusOf(before)).toBe(401);
      expect(await may(await stack.user('pat'), 'list pods in depot')).toBe(true);

      await disable(dora, 'pat');
      await stack.admin.delete(`${USER_API}/users/pat`);
      expect(await namesIn(dora, DISABLED)).toContain('pat');
      expect(await enable(dora, 'pat')).toMatch(/^403 .*no User has this name/);
    });

    it('needs the right to grant what the person has in privileged scopes, however they hold it', async () => {
      await person('direct', asAdmin('direct'));
      await person(
        'member',
        storedGroup('root', ['member']),
        binding('root', 'cluster-admin', group('root')),
      );
      await person('keeper', binding('openshift-config/keeper', 'edit', user('keeper')));
      await person('holder');
      await issue(stack.admin, 'holder', ['system:masters']);
      for (const caller of [dora, temp])
        for (const name of ['direct', 'member', 'keeper', 'holder'])
          expect(await disable(caller, name)).toMatch(/^403 .*takes away access in a privileged scope/);
      expect(await disable(temp, 'nobody-yet')).toMatch(/^403 .*no User has this name/);

      await person('brief', asAdmin('brief', IN_AN_HOUR - 1000));
      expect(await disable(dora, 'brief')).toMatch(/^403/);
      expect(await disable(temp, 'brief')).toBe(201);
    });

    it('is undone only by someone who could grant all of it, for ever', async () => {
      await person('plain');
      await person('local', binding('default/local', 'admin', user('local')));
      for (const name of ['plain', 'local', 'direct']) expect(await disable(stack.admin, name)).toBe(201);
      expect(await enable(temp, 'plain')).toMatch(/^403 .*your right to do it expires/);
      for (const name of ['local', 'direct'])
        expect(await enable(dora, name)).toMatch(/^403 .*gives back access that user "dora" could not grant/);
      expect(await enable(dora, 'plain')).toBe(200);
    });

    it('is not undone by someone who could not grant the groups that the next login may bring', async () => {
      const ldap = {
        url: 'ldap://127.0.0.1:1/dc=org',
        attributes: { id: ['dn'] },
        groups: { baseDN: 'dc=org' },
      };
      await administering(stack).providers({ name: 'hq', type: 'LDAP', ldap });
      await person('synced', binding('hq-admins', 'cluster-admin', group('hq-admins')));
      await stack.admin.patch(`${USER_API}/users/synced`, { identities: ['hq:synced'] });
      expect(await disable(dora, 'synced')).toBe(201);
      expect(await enable(dora, 'synced')).toMatch(/^403 .*their identity provider can add them to a group/);
      await administering(stack).providers();
      expect(await enable(dora, 'synced')).toBe(200);
    });

    it('cannot be undone by an owner, a patch or a deletecollection', async () => {
      const { metadata } = await read(stack.admin, `${USER_API}/users/dora`);
      const owner = { apiVersion: 'user.openshift.io/v1', kind: 'User', name: 'dora', uid: metadata.uid };
      const owned = { metadata: { name: 'plain', ownerReferences: [owner] } };
      expect(await disable(stack.admin, 'plain', owned)).toMatch(/^422 .*deleting the owner would enable/);
      expect((await stack.admin.patch(`${DISABLED}/direct`, owned)).status).toBe(405);
      expect((await stack.admin.delete(DISABLED)).status).toBe(405);
    });

    it('says how to stop those who are not people, and warns of an unknown name', async () => {
      expect(await disable(stack.admin, 'system:admin')).toMatch(/^422 .*postern cert revoke/);
      expect(await disable(stack.admin, 'kube:admin')).toMatch(/^422 .*delete secret kubeadmin/);
      expect(outcomeOf(await post(stack.admin, { user: 'system:serviceaccount:depot:builder' }))).toMatch(
        /^422 .*delete serviceaccount builder -n depot/,
      );
      const { headers } = await stack.admin.post(DISABLED, { metadata: { name: 'droa' } });
      expect(headers.warning).toMatch(/no User is named \\"droa\\"/);
    });

    it('leaves the person no rules in a review, since an application may decide by those', async () => {
      await person('ruth', binding('depot/ruth', 'view', user('ruth')));
      const path = '/apis/authorization.openshift.io/v1/namespaces/depot/subjectrulesreviews';
      const rules = async () => (await stack.admin.create(path, { spec: { user: 'ruth' } })).status.rules;
      expect(await rules()).not.toEqual([]);
      await disable(stack.admin, 'ruth');
      expect(await rules()).toEqual([]);
    });

    it('warns while a replica of version 0.1 is connected, as do offboarding, audit and review', async () => {
      const OLD = /version 0.1 of gateway is still running and ignores disabling/;
      await person('vic');
      const connectionString = await stack.databaseUrl();
      const replica = new pg.Client({ connectionString, application_name: 'postern-gateway' });
      await replica.connect();
      try {
        expect((await stack.admin.post(DISABLED, { metadata: { name: 'vic' } })).headers.warning).toMatch(
          OLD,
        );
        expect((await offboard(stack.admin, { user: 'vic', confirm: true })).notes).toEqual([
          expect.stringMatching(OLD),
        ]);
        const notesOf = async (kind) =>
          (await stack.admin.create(`${POSTERN}/${kind}`, { spec: {} })).status.notes;
        for (const kind of ['auditsearches', 'accessreports'])
          expect(await notesOf(kind)).toContainEqual(
            expect.stringMatching(/ of version 0.1 is still running/),
          );
      } finally {
        await replica.end();
      }
      await eventually(async () => (await offboard(stack.admin, { user: 'vic' })).notes.length === 0);
    });

    it('never locks out the last administrator, even if two disable each other at once', async () => {
      const LAST = /^403 .*would leave no permanent cluster-admin/;
      const logInAs = async (name) => {
        const client = await stack.user(name);
        await stack.admin.patch(`${USER_API}/users/${name}`, { identities: [`local:${name}`] });
        return client;
      };
      // An earlier suite's administrators.
      await stack.admin.delete(`${RBAC}/clusterrolebindings/roots`);
      let first = await logInAs('first-admin');
      await create(stack.admin, asAdmin('first-admin'), binding('sudo', 'sudoer', user('first-admin')));
      expect(await disable(first, 'first-admin')).toMatch(LAST);
      const headers = { 'impersonate-user': 'system:admin', 'impersonate-group': 'system:masters' };
      const asSystem = await first.post(DISABLED, { metadata: { name: 'first-admin' } }, headers);
      expect(outcomeOf(asSystem)).toMatch(LAST);

      let second = await logInAs('second-admin');
      await create(stack.admin, asAdmin('second-admin'));
      for (const victims of [
        ['second-admin', 'first-admin'],
        ['first-admin', 'second-admin'],
      ]) {
        const outcomes = await Promise.all([disable(first, victims[0]), disable(second, victims[1])]);
        expect(outcomes.filter((outcome) => outcome === 201)).toHaveLength(1);
        expect(await enable(stack.admin, victims[outcomes.indexOf(201)])).toBe(200);
        [first, second] = [await stack.user('first-admin'), await stack.user('second-admin')];
      }
    });
  });

  describe('offboarding', () => {
    it('previews, removes only the person, and lists the same for a person to do on every run', async () => {
      const carla = await person('carla');
      await stack.admin.patch(`${USER_API}/users/carla`, { identities: ['corp:4711'] });
      for (const name of ['solo', 'shared']) await newProject(carla, name);
      await secret('solo', 'db');
      for (const name of ['mail', 'unread']) await secret('depot', name);
      const synced = storedGroup('mailers', ['carla', 'ben']);
      synced.metadata.annotations = { 'oauth.openshift.io/idp.corp': 'synced' };
      const shared = binding('shared/team', 'admin', [user('ben'), user('carla'), group('carla')]);
      await create(
        stack.admin,
        synced,
        shared,
        role('depot/mail', [{ ...rule('get', 'secrets'), resourceNames: ['mail'] }]),
        binding('depot/mailers', 'Role/mail', group('mailers')),
        binding('carla-status', 'cluster-status', user('carla')),
      );
      const serial = await issue(stack.admin, 'carla');
      const requested = await carla.create('/api/v1/namespaces/solo/serviceaccounts/default/token', {
        spec: {},
      });
      const pipeline = stack.as(requested.status.token);
      const request = await carla.create(`${POSTERN}/accessrequests`, {
        spec: { role: { name: 'view' }, project: 'depot', durationSeconds: 60, reason: 'a last look' },
      });
      const stepsAs = (state) => [
        ...firstSteps(state, 'carla'),
        `${state} RemoveFromBinding carla-status`,
        ...['shared/admin', 'shared/team', 'solo/admin'].map((name) => `${state} RemoveFromBinding ${name}`),
        `${state} RemoveFromGroup mailers`,
        `${state} RevokeCertificate ${serial}`,
      ];

      const head = await stack.head();
      const preview = await offboard(stack.admin, { user: 'carla' });
      expect(await stack.head()).toBe(head);
      expect(preview.lines).toEqual(stepsAs('Planned'));
      expect(preview.steps.at(-2).message).toMatch(/provider "corp" puts them back/);
      const serviceAccounts = ['builder', 'default', 'deployer'];
      expect(preview.followUps).toMatchObject([
        { type: 'Secrets', namespace: 'depot', secrets: ['mail'], serviceAccounts: [] },
        { type: 'Secrets', namespace: 'shared', secrets: [], serviceAccounts },
        { type: 'ProjectWithoutAdmin', namespace: 'solo' },
        { type: 'Secrets', namespace: 'solo', secrets: ['db'], serviceAccounts },
        { type: 'Identity', object: { name: 'corp:4711' } },
      ]);

      const done = await offboard(stack.admin, { user: 'carla', confirm: true, reason: 'left' });
      expect(done).toMatchObject({
        lines: stepsAs('Done'),
        followUps: preview.followUps,
        hidden: [],
        notes: [],
      });
      expect([await statusOf(carla), await statusOf(pipeline)]).toEqual([401, 401]);
      expect((await read(stack.admin, pathOf(shared))).subjects).toEqual([user('ben'), group('carla')]);
      expect((await read(stack.admin, pathOf(synced))).users).toEqual(['ben']);
      expect(await namesIn(stack.admin, `${RBAC}/namespaces/solo/rolebindings`)).not.toContain('admin');
      expect(await namesIn(stack.admin, `${POSTERN}/certificaterevocations`)).toContain(serial);
      const closed = await read(stack.admin, `${POSTERN}/accessrequests/${request.metadata.name}`);
      expect(closed.status.state).toBe('Withdrawn');
      expect((await read(stack.admin, `${DISABLED}/carla`)).reason).toBe('left');

      await secret('solo', 'made-later');
      const end = await stack.head();
      expect(await offboard(stack.admin, { user: 'carla', confirm: true })).toMatchObject({
        steps: done.steps,
        followUps: done.followUps,
      });
      expect(await stack.head()).toBe(end);
    });

    it('works in pages, and is finished by another run after an interruption', async () => {
      await person('many');
      const bindings = Array.from({ length: 210 }, (_, n) =>
        binding(`depot/many-${n}`, 'edit', user('many')),
      );
      for (const { metadata } of bindings) metadata.uid = randomUUID();
      await appendPastChecks(stack, 'role-binding.created', 'created', bindings);
      const spec = { user: 'many', confirm: true };
      const left = async () =>
        (await namesIn(stack.admin, `${RBAC}/namespaces/depot/rolebindings`)).filter((name) =>
          /^many/.test(name),
        );
      const { status } = (await post(stack.admin, spec)).body;
      expect(status.continue).toBeDefined();
      expect((await left()).length).toBeGreaterThan(0);

      const again = await offboard(stack.admin, spec);
      expect(again.lines.filter((line) => line.startsWith('Done RemoveFromBinding'))).toHaveLength(210);
      expect(again.followUps).toMatchObject([{ namespace: 'depot', secrets: ['mail', 'unread'] }]);
      expect(await left()).toEqual([]);

      expect(outcomeOf(await post(stack.admin, { ...spec, continue: 'x' }))).toMatch(/^400 spec.continue/);
      await enable(stack.admin, 'many');
      expect(outcomeOf(await post(stack.admin, { ...spec, continue: status.continue }))).toMatch(
        /^409 .*has been enabled meanwhile/,
      );
    });

    it("goes on after changing the very group and binding that give the caller's rights", async () => {
      const ops = storedGroup('ops', ['lena', 'otto']);
      const lena = await person('lena', ops, binding('ops', 'cluster-admin', [group('ops'), user('otto')]));
      const leaver = await person('otto', storedGroup('zoo', ['otto']));
      const serial = await issue(leaver, 'robot');
      await leaver.create('/apis/oauth.openshift.io/v1/oauthclients', {
        metadata: { name: 'intranet' },
        grantMethod: 'auto',
      });
      const { lines, followUps } = await offboard(lena, { user: 'otto', confirm: true });
      expect(lines.slice(firstSteps().length)).toEqual([
        'Done RemoveFromBinding ops',
        'Done RemoveFromGroup ops',
        'Done RemoveFromGroup zoo',
      ]);
      expect(followUps.map(({ message }) => message)).toEqual([
        'They could read every Secret in every project, system projects included.',
        `They issued the certificate ${serial} for user "robot", and may have its key. Revoke it.`,
        expect.stringMatching(/^They created or changed the application "intranet"/),
      ]);
    });

    it("takes the person out of the dedicated administrators' binding, and one for a cluster", async () => {
      const limited = on('far', binding('depot/on-far', 'edit', [user('paul'), user('ben')]));
      await person('paul', limited);
      const path = `${RBAC}/namespaces/depot/rolebindings/dedicated-admins-project`;
      const { subjects } = await read(stack.admin, path);
      expectStatus(await stack.admin.patch(path, { subjects: [...subjects, user('paul')] }), 200);
      const { followUps } = await offboard(stack.admin, { user: 'paul', confirm: true });
      expect((await read(stack.admin, path)).subjects).toEqual(subjects);
      expect(await read(stack.admin, pathOf(limited))).toMatchObject({ ...limited, subjects: [user('ben')] });
      expect(followUps.at(-1)).toMatchObject({ type: 'Secrets', namespace: 'depot' });
    });

    it("keeps what the person's binding owns, which may be the caller's own access", async () => {
      await person('founder');
      const owner = await stack.admin.create(`${RBAC}/clusterrolebindings`, asAdmin('founder'));
      const { apiVersion, kind, metadata } = owner;
      const owned = asAdmin('heir');
      owned.metadata.ownerReferences = [{ apiVersion, kind, name: metadata.name, uid: metadata.uid }];
      const heir = await person('heir', owned);
      await offboard(heir, { user: 'founder', confirm: true });
      await eventually(async () => !(await read(heir, pathOf(owned))).metadata.ownerReferences?.length);
    });

    it('does nothing if the disabling is refused, or is of the caller', async () => {
      const head = await stack.head();
      for (const name of ['member', 'direct'])
        expect(outcomeOf(await post(dora, { user: name, confirm: true }))).toMatch(/^403 .*privileged scope/);
      expect(outcomeOf(await post(dora, { user: 'dora', confirm: true }))).toMatch(
        /^403 .*another administrator must offboard you/,
      );
      expect(await stack.head()).toBe(head);
    });

    it('makes each step with the rights of the caller, and names nothing that they may not read', async () => {
      await newProject(stack.admin, 'cellar');
      const hr = await person(
        'people-team',
        role('people-team', [rule('create', 'offboardings disabledusers', 'postern.io')]),
        binding('people-team', 'people-team', user('people-team')),
        binding('depot/people-team', 'admin', user('people-team')),
        role('default/sees', [rule('get', 'rolebindings', 'rbac.authorization.k8s.io')]),
        binding('default/sees', 'Role/sees', user('people-team')),
      );
      const grants = ['cellar', 'default', 'depot'].map((project) =>
        binding(`${project}/yuki`, 'edit', user('yuki')),
      );
      await person('yuki', ...grants, storedGroup('cellar-crew', ['yuki']));

      const result = await offboard(hr, { user: 'yuki', confirm: true });
      expect(result.lines.slice(firstSteps().length)).toEqual([
        'Refused RemoveFromBinding default/yuki',
        'Done RemoveFromBinding depot/yuki',
      ]);
      expect(result.hidden).toEqual(['RoleBinding', 'Group']);
      expect(result.followUps.map(({ namespace }) => namespace)).toEqual(['depot']);
      expect(result.notes[0]).toMatch(/only for the projects whose access you may review/);
      expect(JSON.stringify(result)).not.toMatch(/cellar/);

      const command = await hr.postern('offboard yuki --yes');
      expect(command.code).toBe(1);
      expect(command.stderr).toMatch(
        /user "yuki" is disabled, but 1 of \d+ steps cannot be done, and objects that you may not read name them/,
      );
    });

    it('reports the Secrets of a cluster, and those that a dedicated administrator could read', async () => {
      const caller = {
        kind: 'ServiceAccount',
        name: 'kubernetes-far',
        namespace: 'openshift-authentication',
      };
      await stack.admin.patch('/api/v1/namespaces/cellar', {
        metadata: { labels: { 'postern.io/kubernetes': 'true' } },
      });
      await person(
        'remote',
        binding('far', 'postern:kubernetes-webhook', caller),
        on('far', binding('cellar/remote', 'edit', user('remote'))),
      );
      const messagesOf = async (name) =>
        (await offboard(stack.admin, { user: name })).followUps.map(({ message }) => message);
      expect(await messagesOf('remote')).toEqual([
        'They could read every Secret in namespace "cellar" on cluster "far".',
      ]);
      expect(await messagesOf('dora')).toEqual([
        'They could read every Secret in every user project, as a dedicated administrator.',
        `They could read every Secret in the projects' namespaces on cluster "far".`,
        expect.stringMatching(/^In project "dedicated-admin" they could read the tokens of/),
      ]);
    });

    it('has commands, of which offboard changes nothing without --yes, and can keep account tokens', async () => {
      const fay = await person('fay', binding('depot/fay', 'edit', user('fay')));
      const requested = await fay.create('/api/v1/namespaces/depot/serviceaccounts/default/token', {
        spec: {},
      });
      const preview = await dora.postern('offboard fay');
      expect(preview.stdout).toMatch(/^Planned {2}Revoke "edit" in project "depot" \(RoleBinding "fay"\)$/m);
      expect(preview.stdout).toMatch(/Nothing was changed\. Add --yes/);
      expect(preview.stderr).toMatch(/leaves out access that had already ended/);
      expect(await statusOf(fay)).toBe(200);

      expect(await dora.postern('disable fay')).toMatchObject({ code: 0, stdout: 'Disabled user "fay".\n' });
      expect(await stack.admin.postern('disable yuik')).toMatchObject({
        code: 1,
        stderr:
          'postern: there is no user "yuik"; did you mean "yuki"? To go on with this name, add --force\n',
      });
      expect((await stack.admin.postern('offboard yuik --force')).stdout).toMatch(/Disable user "yuik"/);
      const done = await dora.postern('offboard fay --yes --keep-account-tokens -o json');
      expect(JSON.parse(done.stdout)).toMatchObject({ user: 'fay', preview: false, complete: true });
      expect(await statusOf(stack.as(requested.status.token))).toBe(200);
      expect((await dora.postern('offboard fay --keep-account-tokens')).stdout).toMatch(
        /is already offboarded\.\n$/,
      );
      expect(await dora.postern('enable fay')).toMatchObject({ code: 0, stdout: 'Enabled user "fay".\n' });
      expect(await may(await stack.user('fay'), 'list pods in depot')).toBe(false);
    });
  });
}
