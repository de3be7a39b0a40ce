import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { needs, useBrowser, useStack } from '@postern/testing';
import { appendPastChecks } from '../api/log-writer.js';
import { basic, oauthOf } from '../oauth/support/requests.js';
import { registerApplication } from '../openid/support/application.js';
import { auditScreens } from './audit.suite.js';
import { clusterGrants } from './cluster-grants.suite.js';
import { ConsolePage } from './console-page.js';
import { heldRoles } from './held-roles.suite.js';
import { accessReview } from './review.suite.js';
import { journey } from './journey.suite.js';
import { offboarding } from './offboarding.suite.js';
import { accessRequests } from './requests.suite.js';
import { rolesAndGrants } from './roles.suite.js';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const BINDINGS = `${RBAC}/namespaces/shop/rolebindings`;
const PROJECTS = '/apis/project.openshift.io/v1';
const MARKUP = '<img src=x onerror=alert(1)><b>Lab</b>';

const binding = (name, role, ...subjects) => ({
  metadata: { name },
  roleRef: { kind: 'ClusterRole', name: role },
  subjects,
});
const user = (name) => ({ kind: 'User', name });

needs('chromium').describe('the screens of the console', () => {
  // The clusters below are only events, which the clusters service would find unreachable.
  const stack = useStack({ env: { POSTERN_CLUSTERS_SERVICE: 'off' } });
  const browser = useBrowser();
  let ana, admin, benClient, wiki;

  async function logInToWiki(name, userAgent) {
    const headers = { ...basic(name, `${name}-password`), 'user-agent': userAgent };
    return wiki.tokensFrom(await oauthOf(stack).authorize(wiki.parameters(), headers));
  }

  const bindingsTo = async (name) =>
    (await stack.admin.get(BINDINGS)).body.items.filter(({ subjects }) =>
      subjects.some((each) => each.name === name),
    );

  beforeAll(async () => {
    await stack.htpasswd({ ana: 'ana-password', ben: 'ben-password', joy: 'joy-password' });
    wiki = await registerApplication(stack, 'wiki');
    benClient = await stack.user('ben');
    await stack.admin.create(`${RBAC}/clusterrolebindings`, binding('auditors', 'view', user('ida')));
    ana = await ConsolePage.logIn(browser, stack, 'ana', 'ana-password');
    admin = await ConsolePage.logIn(browser, stack, 'kubeadmin', stack.kubeadminPassword);
  }, 240_000);

  describe("for a project's admin", () => {
    it('start empty, and offer only what she may see', async () => {
      await ana.heading('No projects yet');
      expect(
        await ana.page.getByRole('navigation', { name: 'Console' }).getByRole('link').allInnerTexts(),
      ).toEqual([
        'Projects',
        'Access requests',
        'Clusters',
        'Roles',
        'Explain access',
        'Your access',
        'Your sessions',
        'Your tokens',
      ]);
      await ana.expectSound('projects-empty');
    });

    it('keep the form when a project is refused, and then create it', async () => {
      await ana.button('Create project').click();
      await ana.fill({ Name: 'openshift-shop', 'Display name': 'Web shop', Description: 'The storefront' });
      await ana.button('Create').click();
      await ana.text(/cannot request a project starting with|reserved/);
      await ana.expectSound('create-project');

      await ana.submit('Create', { Name: 'shop' });
      await ana.heading('Web shop');
      await ana.text('shop · The storefront');
      expect(await ana.cells('ana')).toEqual(['ana', 'admin', 'This project admin', 'Never', '']);
    });

    it('grant a role for two hours', async () => {
      await ana.button('Grant access').click();
      await ana.fill({ Name: ' ben ', Role: 'edit', Expires: 'In 2 hours' });
      await ana.expectSound('grant');
      await ana.submit('Grant');

      const [{ metadata }] = await bindingsTo('ben');
      const lifetime =
        Date.parse(metadata.annotations['postern.io/expires-at']) - Date.parse(metadata.creationTimestamp);
      expect(Math.round(lifetime / 600_000)).toBe(12);
      expect(await ana.cells('ben')).toEqual([
        'ben',
        'edit',
        `This project ${metadata.name}`,
        'in 2 hours',
        '',
      ]);
      expect((await benClient.get('/api/v1/namespaces/shop/secrets')).status).toBe(200);
    });

    it('show a member whom someone else adds, and one from a cluster binding without its details', async () => {
      await stack.admin.create(
        BINDINGS,
        binding('viewers', 'view', { kind: 'Group', name: 'support' }, user('cleo')),
      );
      expect(await ana.cells('support')).toEqual(['support', 'view', 'This project viewers', 'Never', '']);
      expect(await ana.cells('ida')).toEqual(['ida', 'Not visible to you', 'Cluster binding', '', '']);
      await ana.expectSound('members');
    });

    it('revoke one subject of a binding, and leave the other', async () => {
      await ana.rowAction('cleo', 'Revoke');
      await ana.submit('Revoke');
      await ana.row('cleo').waitFor({ state: 'detached' });
      expect((await stack.admin.get(`${BINDINGS}/viewers`)).body.subjects).toMatchObject([
        { name: 'support' },
      ]);
    });

    it('change an expiry', async () => {
      await ana.rowAction('support', 'Change expiry');
      await ana.submit('Save', { Expires: 'In 1 week' });
      await ana.row('support').getByText('in 7 days').waitFor();
      expect((await stack.admin.get(`${BINDINGS}/viewers`)).body.metadata.annotations).toEqual({
        'postern.io/expires-at': expect.stringMatching(/Z$/),
      });
    });

    it('draw the path to a permission', async () => {
      await ana.rowAction('ben', 'Explain access');
      await ana.heading(/Allowed/);
      await ana.fill({ Verb: 'create', Resource: 'deployments', 'Object name': '' });
      await ana.button('Explain').click();
      await ana.text(/on deployments/);

      const [{ metadata }] = await bindingsTo('ben');
      const path = ana.page.getByRole('list', { name: 'Path' });
      expect(await path.locator('.step-name').allInnerTexts()).toEqual([
        'ben',
        metadata.name,
        'edit',
        expect.stringContaining('create'),
      ]);
      expect(await path.innerText()).toContain('Created by ana');
      await ana.expectSound('explain-allowed');
    });

    it('say what comes close to a denied permission, and notice when it is granted', async () => {
      await ana.fill({ User: 'Ben' });
      await ana.button('Explain').click();
      await ana.heading(/Not allowed/);
      await ana.heading('What comes close');
      await ana.text('The smallest default role that would do is edit.');
      await ana.expectSound('explain-refused');

      await stack.admin.create(BINDINGS, binding('other-ben', 'edit', user('Ben')));
      await ana.text('other-ben');
      await stack.admin.delete(`${BINDINGS}/other-ben`);
    });

    it('answer as of another time', async () => {
      await ana.fill({ User: 'ben', 'As of': '2100-01-01T12:00' });
      await ana.button('Explain').click();
      await ana.heading(/Not allowed as of Jan 1, 2100/);
    });

    it('list who may do something', async () => {
      await ana.open('/explain?who=Anyone&verb=get&resource=secrets&project=shop');
      expect((await ana.cells('ben')).slice(0, 2)).toEqual(['ben', 'edit']);
      expect(await ana.row('support').count()).toBe(0);
      await ana.expectSound('who-can');
    });

    it('show a role as a matrix', async () => {
      await ana.follow('Roles');
      await ana.row('cluster-reader').waitFor();
      await ana.expectSound('roles');
      await ana.follow('edit');
      await ana.page.getByLabel('Filter resources').fill('pods');
      await ana.row('pods/log').waitFor();
      const allowed = await ana
        .row('pods/log')
        .locator('td:has(svg)')
        .evaluateAll((cells) => cells.map((cell) => cell.dataset.label));
      expect(allowed).toEqual(['get', 'list', 'watch']);
      await ana.expectSound('role');
    });

    it("show a project's own roles", async () => {
      await ana.open('/projects/shop/roles');
      await ana.heading('No roles of its own');
      const rules = [
        { verbs: ['get', 'use'], apiGroups: [''], resources: ['secrets'], resourceNames: ['tls'] },
      ];
      await stack.admin.create(`${RBAC}/namespaces/shop/roles`, { metadata: { name: 'tls-reader' }, rules });
      await ana.row('tls-reader').waitFor();
      await ana.expectSound('project-roles');
      await ana.follow('tls-reader');
      const cells = await ana.cells('secrets');
      expect([cells[0], cells.at(-1)]).toEqual(['secrets only tls', 'use']);
    });

    it('create a service account, a token that works, and delete both', async () => {
      await ana.follow('shop');
      await ana.tab('Service accounts');
      await ana.button('Create service account').click();
      await ana.submit('Create', { Name: 'robot' });
      await ana.row('robot').waitFor();
      await ana.expectSound('accounts');
      await ana.rowAction('robot', 'Create token');
      await ana.button('Create token').click();
      const robot = stack.as(await ana.page.getByRole('textbox', { name: 'Token' }).inputValue());
      expect((await robot.get('/apis/user.openshift.io/v1/users/~')).body.metadata.name).toBe(
        'system:serviceaccount:shop:robot',
      );
      await ana.expectSound('account-token');
      await ana.submit('Done');

      await ana.rowAction('robot', 'Delete');
      await ana.submit('Delete');
      expect((await robot.get('/apis/user.openshift.io/v1/users/~')).status).toBe(401);
    });

    it('tell who changed what in the timeline', async () => {
      await ana.tab('Timeline');
      await ana.text(/ana created the project shop/);
      await ana.text(/− subjects: User cleo/);
      await stack.admin.delete(`${BINDINGS}/viewers`);
      await ana.text(/system:admin deleted the binding viewers/);
      await ana.expectSound('timeline');
    });

    it('show markup in a display name as text', async () => {
      await ana.button('Edit').click();
      await ana.submit('Save', { 'Display name': MARKUP, Description: MARKUP });
      await ana.heading(MARKUP);
      await ana.text(`openshift.io/display-name: ${MARKUP}`);
      expect(await ana.page.locator('main img, main b').count()).toBe(0);
      await ana.follow('Projects');
      expect((await ana.cells('shop')).slice(0, 4)).toEqual(['shop', MARKUP, MARKUP, 'ana']);
    });

    it('revoke one of her tokens', async () => {
      const other = await stack.user('ana', ['user:info']);
      await ana.follow('Your tokens');
      await ana.row('This session').waitFor();
      await ana.row('user:info').waitFor();
      await ana.expectSound('tokens');
      await ana.rowAction('user:info', 'Revoke');
      await ana.submit('Revoke');
      expect((await other.get('/apis/user.openshift.io/v1/users/~')).status).toBe(401);
    });

    it('mark her current session, and revoke another', async () => {
      const other = await logInToWiki('ana', 'Mozilla/5.0 (Windows NT 10.0; rv:128.0) Firefox/128.0');
      await ana.follow('Your sessions');
      expect((await ana.cells('This session')).slice(0, 4)).toEqual([
        'Chrome on Linux This session',
        '127.0.0.1',
        'htpasswd:ana',
        'postern-console',
      ]);
      await ana.row('Firefox on Windows').waitFor();
      await ana.expectSound('sessions');
      await ana.rowAction('wiki', 'Revoke');
      await ana.expectSound('revoke-session');
      await ana.submit('Revoke');
      await ana.row('wiki').waitFor({ state: 'detached' });
      expect((await wiki.userInfo(other.access_token)).status).toBe(401);
    });

    it('say what she may not see', async () => {
      await ana.open('/users');
      await ana.heading('You may not see users');
      await ana.expectSound('forbidden');
    });
  });

  describe('for a member who is no admin', () => {
    it('offer no changes, and show how they have access', async () => {
      const ben = await ConsolePage.logIn(
        browser,
        stack,
        'ben',
        'ben-password',
        `${stack.url}/console/projects/shop`,
      );
      await ben.heading("Only the project's admins see its members");
      await ben.button('Request admin in shop').waitFor();
      expect(await ben.page.locator('main').getByRole('button').count()).toBe(1);
      await ben.follow('See how you have access');
      await ben.text('Expires in 2 hours');
      await ben.expectSound('explain-own');
      await ben.page.close();
    });
  });

  describe('for a cluster admin', () => {
    it('page and filter the projects', async () => {
      const names = Array.from({ length: 15 }, (_, index) => `team-${10 + index}`);
      await Promise.all(
        names.map((name) => stack.admin.create(`${PROJECTS}/projects`, { metadata: { name } })),
      );
      const { items } = (await stack.admin.get(`${PROJECTS}/projects`)).body;
      await admin.row('team-24').waitFor();
      expect(await admin.row('openshift').count()).toBe(0);
      await admin.page.getByText(/^Show system projects/).click();
      await admin.page.getByRole('button', { name: `1 - 20 of ${items.length}` }).waitFor();
      await admin.expectSound('projects');
      await admin.button('Go to next page').click();
      await admin.row('team-24').waitFor();
      await admin.page.getByLabel('Filter projects').fill('SHOP');
      expect(await admin.page.locator('tbody a').allInnerTexts()).toEqual(['shop']);
    });

    it('name the cluster binding of a member', async () => {
      await admin.follow('shop');
      expect(await admin.cells('ida')).toEqual(['ida', 'view', 'Cluster binding auditors', 'Never', '']);
    });

    it('manage a group whose name needs escaping, and show it on its members', async () => {
      const name = 'R&D #1, a=b?';
      await admin.follow('Groups');
      await admin.button('Create group').click();
      await admin.submit('Create', { Name: name });
      await admin.heading(name);
      await admin.button('Add member').click();
      await admin.submit('Add', { 'User name': 'ana' });
      await admin.text('+ users: ana');
      await admin.expectSound('group');

      await admin.follow('Groups');
      expect((await admin.cells(name))[1]).toBe('ana');
      await admin.expectSound('groups');
      await admin.follow('Users');
      await admin.row('htpasswd:ana').getByRole('link', { name }).waitFor();
      await admin.expectSound('users');
      await admin.follow('ana');
      await admin.text(/created the user ana/);
      await admin.expectSound('user');
    });

    it("show one user's sessions, with markup as text, and revoke one", async () => {
      const { access_token } = await logInToWiki('ben', '<b>bold</b>');
      await admin.open('/users/ben');
      await admin.row('<b>bold</b>').waitFor();
      expect(await admin.row('htpasswd:ana').count()).toBe(0);
      await admin.expectSound('user-sessions');
      await admin.rowAction('<b>bold</b>', 'Revoke');
      await admin.submit('Revoke');
      expect((await wiki.userInfo(access_token)).status).toBe(401);
    });

    it('show the health of each provider, and the step that fails', async () => {
      await admin.follow('Identity providers');
      const path = '/apis/config.openshift.io/v1/oauths/cluster';
      const broken = { name: 'partners', type: 'HTPasswd', htpasswd: { fileData: { name: 'absent' } } };
      const { identityProviders } = (await stack.admin.get(path)).body.spec;
      await stack.admin.patch(path, { spec: { identityProviders: [...identityProviders, broken] } });
      await admin.row('Failing').waitFor();
      expect(await admin.cells('Failing')).toEqual(
        expect.arrayContaining(['partners', expect.stringContaining('absent')]),
      );
      expect((await admin.cells('Ready'))[0]).toBe('htpasswd');
      await admin.expectSound('providers');

      await admin.rowAction('partners', 'Test');
      await admin.button('Run the test').click();
      await admin.text('A step failed');
      await admin.expectSound('provider-test');
      await admin.submit('Done');
    });

    it('work on a phone, in the dark', async () => {
      await admin.page.setViewportSize({ width: 390, height: 844 });
      await admin.page.emulateMedia({ colorScheme: 'dark' });
      await admin.open('/explain?who=User&subject=ben&verb=get&resource=secrets&project=shop');
      await admin.page.getByRole('list', { name: 'Path' }).scrollIntoViewIfNeeded();
      await admin.expectSound('phone-explain');
      await admin.open('/projects/shop');
      await admin.row('ben').waitFor();
      expect(await admin.page.locator('main').evaluate((main) => main.scrollWidth - main.clientWidth)).toBe(
        0,
      );
      await admin.expectSound('phone-members');
    });

    it("delete a project, which leaves its member's screen", async () => {
      await ana.open('/projects/shop');
      await ana.row('ben').waitFor();
      await admin.button('Delete').click();
      await admin.submit('Delete', { 'Type shop to confirm': 'shop' });
      await ana.heading('You cannot see this project');
    });
  });

  describe('for clusters', () => {
    const cluster = (name, spec, status) => ({
      apiVersion: 'postern.io/v1',
      kind: 'Cluster',
      metadata: { name, uid: randomUUID() },
      spec: { server: `https://${name}.invalid`, ...spec },
      status,
    });

    it('list those where a member has a role, and offer her kubeconfig', async () => {
      await ana.open('/clusters');
      await ana.heading('You have no role on a cluster');

      const ready = { type: 'Ready', status: 'True' };
      const down = { type: 'Ready', status: 'False', message: MARKUP };
      await appendPastChecks(stack, 'cluster.created', 'created', [
        cluster('east', { allProjects: true }, { version: 'v1.34.1', namespaces: 1, conditions: [ready] }),
        cluster('west', {}, { conditions: [down] }),
      ]);
      await (await stack.user('ana')).create(`${PROJECTS}/projectrequests`, { metadata: { name: 'depot' } });
      await ana.page.reload();
      const server = `${stack.url}/clusters/east`;
      expect(await ana.cells('east')).toEqual(['east', server]);
      expect(await ana.row('west').count()).toBe(0);

      await ana.button('Download kubeconfig').click();
      await ana.expectSound('kubeconfig');
      const [download] = await Promise.all([ana.page.waitForEvent('download'), ana.submit('Download')]);
      const { clusters, users, contexts } = JSON.parse(await readFile(await download.path(), 'utf8'));
      const authority = await readFile(stack.settings.files.caCertificate, 'base64');
      expect(clusters.map((each) => each.cluster)).toEqual([
        { server, 'certificate-authority-data': authority },
      ]);
      expect(contexts).toHaveLength(1);
      expect(users.map((each) => each.user)).toEqual([
        {
          exec: expect.objectContaining({
            command: 'postern',
            args: ['credential', '--web', stack.url, 'ana'],
          }),
        },
      ]);
    });

    it('show an administrator all of them, with their health', async () => {
      await admin.page.setViewportSize({ width: 1360, height: 800 });
      await admin.open('/clusters');
      expect((await admin.cells('Ready')).slice(2)).toEqual(['Yes', 'Ready', 'v1.34.1', '1', '']);
      expect((await admin.cells('west'))[3]).toBe(`Failing ${MARKUP}`);
      await admin.expectSound('clusters');
    });
  });

  describe('for access requests', () => accessRequests(stack, () => ({ asker: ana, admin })));
  describe('for roles and grants', () => rolesAndGrants(stack, () => ({ admin, ana })));
  describe('for someone who leaves', () => offboarding(stack, () => admin));
  describe('from first request to last day', () => journey(stack, browser, () => ({ ana, admin })));
  describe('for grants on one cluster', () => clusterGrants(stack, () => admin));

  describe('for auditing', () => auditScreens(stack, () => ({ admin, ana })));
  describe('held roles', () => heldRoles(stack, () => ({ admin, ana })));
  describe('for an access review', () => accessReview(stack, () => admin));
});
