import { startOpenIdIssuer, TEST_CLIENT, use } from '@postern/testing';
import { administering, me, OAUTH, refusal } from '../identity/set-up.js';
import { basic } from '../oauth/support/requests.js';
import { ConsolePage } from './console-page.js';

const CONFIG = '/api/v1/namespaces/openshift-config';
const WIKI = '/apis/oauth.openshift.io/v1/oauthclients/team-wiki';
const PASSWORD = { Password: 'a long password', 'Password again': 'a long password' };

/** From no provider to no kubeadmin. It removes both, so it must be the last suite of its stack. */
export function settingUp(stack, browser) {
  const issuer = use(() => startOpenIdIssuer([`${stack.oauthUrl}/oauth2callback/sso`], {}));
  const providers = async () => (await stack.admin.get(OAUTH)).body.spec.identityProviders ?? [];
  const check = (visitor, label) => visitor.page.getByLabel(label, { exact: true }).click();
  let first, ida;

  async function madeByConsole() {
    const query = '?labelSelector=app.kubernetes.io/managed-by=postern-console';
    const lists = await Promise.all(
      ['secrets', 'configmaps'].map((each) => stack.admin.get(`${CONFIG}/${each}${query}`)),
    );
    return lists.flatMap(({ body }) => body.items.map(({ metadata }) => metadata.name));
  }

  beforeAll(async () => {
    first = await ConsolePage.logIn(browser, stack, 'kubeadmin', stack.kubeadminPassword);
    await administering(stack).providers();
  });

  it('greets kubeadmin with the checklist, and adds local users', async () => {
    await first.open('/');
    await first.page.getByLabel('Add an identity provider: to do').waitFor();
    await first.expectSound('setup');

    await first.button('Add a provider').click();
    await first.fill({
      Name: 'htpasswd-staff',
      'First user': 'ida',
      Password: 'short',
      'Password again': 'short',
    });
    await first.button('Save').click();
    await first.text('must have at least 8 characters');
    expect([await providers(), await madeByConsole()]).toEqual([[], []]);

    await first.fill(PASSWORD);
    await first.button('Save').click();
    expect(await first.cells('ida')).toEqual(['ida', 'bcrypt-10', '']);
    await first.button('Add user').click();
    await first.submit('Add', { 'User name': ' jon ', ...PASSWORD });
    const jon = await stack.login('jon', PASSWORD.Password);

    await first.rowAction('jon', 'Set password');
    await first.expectSound('local-users');
    await first.submit('Set password', {
      Password: 'a newer password',
      'Password again': 'a newer password',
    });
    expect((await me(jon)).code).toBe(401);
    await first.rowAction('jon', 'Remove');
    await first.submit('Remove');
    await first.row('jon').waitFor({ state: 'detached' });
  });

  it('removes kubeadmin only in the session of a permanent administrator', async () => {
    await first.follow('Set up');
    await first.button('Choose an administrator').click();
    await first.submit('Grant cluster-admin', { 'User name': 'ida' });
    ida = await ConsolePage.logIn(browser, stack, 'ida', PASSWORD.Password, `${stack.url}/console/setup`);
    await first.text('With an identity at a working provider: ida');
    expect(await first.button('Remove kubeadmin').count()).toBe(0);

    await ida.button('Remove kubeadmin').click();
    await check(ida, 'I can log in again as myself');
    await ida.submit('Remove');
    await ida.page.getByLabel('Remove kubeadmin: done').waitFor();
    expect(await refusal(stack.login('kubeadmin', stack.kubeadminPassword))).toBe('401');
  });

  it('tests a provider before anything is stored', async () => {
    const before = await madeByConsole();
    await ida.follow('Identity providers');
    await ida.button('Add provider').click();
    await ida.fill({ Type: 'OpenID Connect' });
    await ida.fill({
      Issuer: issuer.issuer,
      'Client ID': TEST_CLIENT.clientID,
      'Client secret': TEST_CLIENT.clientSecret,
    });
    await ida.button('Test before saving').click();
    await ida.button('Save anyway').waitFor();
    await ida.expectSound('provider-form');
    expect([(await providers()).length, await madeByConsole()]).toEqual([1, before]);

    await ida.fill({ 'CA certificates': issuer.ca });
    await ida.button('Test before saving').click();
    await ida.button('Save').click();
    await ida.row('OpenID').getByText('Ready').waitFor();
    expect(await madeByConsole()).toHaveLength(3);
  });

  it("keeps another administrator's change, and replaces a secret", async () => {
    const edit = (index, value) =>
      stack.admin.patch(OAUTH, [{ op: 'add', path: `/spec/identityProviders/${index}/recheck`, value }], {
        'content-type': 'application/json-patch+json',
      });
    async function save(meanwhile) {
      await ida.rowAction('OpenID', 'Edit');
      await check(ida, 'Keep the client secret');
      await ida.fill({ 'Client secret': TEST_CLIENT.clientSecret, 'Allowed groups': 'Sales, EMEA\nops' });
      await ida.button('Test before saving').click();
      await ida.button('Save').waitFor();
      await meanwhile();
      await ida.button('Save').click();
    }
    const before = await madeByConsole();
    await save(() => edit(1, '20m'));
    await ida.text('Someone has changed or removed sso in the meantime');
    await ida.button('Cancel').click();
    await ida.row('20m').waitFor();

    await save(() => edit(0, '30m'));
    await ida.heading('Identity providers');
    const [local, sso] = await providers();
    expect([local.recheck, sso.recheck, sso.openID.allow]).toEqual([
      '30m',
      '20m',
      { groups: ['Sales, EMEA', 'ops'] },
    ]);
    const after = await madeByConsole();
    expect([after.length, after.filter((name) => !before.includes(name))]).toEqual([
      3,
      [sso.openID.clientSecret.name],
    ]);
  });

  it("reorders and removes providers, and warns of one's own", async () => {
    await ida.rowAction('OpenID', 'Move up');
    await ida.submit('Move up');
    expect((await providers()).map(({ name }) => name)).toEqual(['sso', 'htpasswd-staff']);
    await ida.rowAction('HTPasswd', 'Remove');
    await ida.text('you have no other way to log in');
    await ida.submit('Cancel');
    await ida.rowAction('OpenID', 'Remove');
    await ida.submit('Remove', { 'Type sso to confirm': 'sso' });
    expect(await madeByConsole()).toEqual([(await providers())[0].htpasswd.fileData.name]);
  });

  it('registers an application, replaces its secret, edits it and deletes it with its tokens', async () => {
    const shownSecret = async () => {
      const secret = await ida.page.getByRole('textbox', { name: 'Client secret' }).inputValue();
      await ida.submit('Done');
      return secret;
    };
    const server = stack.anonymous.at(stack.oauthUrl);
    const accepts = async (secret) =>
      (
        await server.post(
          '/oauth/introspect',
          new URLSearchParams({ token: 'none' }),
          basic('team-wiki', secret),
        )
      ).status === 200;

    await ida.follow('Applications');
    await ida.button('Register application').click();
    await ida.fill({
      Name: 'team-wiki',
      'Redirect URIs': 'https://wiki.example.org/cb',
      'Allowed groups': 'erin, frank',
    });
    await ida.text('There is no group “frank” yet');
    await ida.button('Register').click();
    const old = await shownSecret();
    expect((await stack.admin.get(WIKI)).body).toMatchObject({
      allowedGroups: ['erin', 'frank'],
      scopeRestrictions: [{ literals: ['openid', 'profile', 'email', 'groups', 'offline_access'] }],
    });

    await ida.row('team-wiki').waitFor();
    await ida.rowAction('team-wiki', 'New secret');
    await check(ida, 'Keep the old secret valid for now');
    await ida.button('Create secret').click();
    const fresh = await shownSecret();
    await ida.text('Old one still valid');
    await ida.expectSound('applications');
    expect([await accepts(old), await accepts(fresh)]).toEqual([true, true]);
    await ida.rowAction('team-wiki', 'Revoke old secrets');
    await ida.submit('Revoke');
    expect([await accepts(old), await accepts(fresh)]).toEqual([false, true]);

    await ida.page.getByText('Old one still valid').waitFor({ state: 'detached' });
    await ida.rowAction('team-wiki', 'Edit');
    await ida.submit('Save', { 'Allowed groups': '' });
    await ida.row('Everyone').filter({ hasText: 'team-wiki' }).waitFor();
    expect(await accepts(fresh)).toBe(true);

    const TOKENS = '/apis/oauth.openshift.io/v1/oauthaccesstokens';
    const { uid } = (await stack.admin.get('/apis/user.openshift.io/v1/users/ida')).body.metadata;
    const token = { clientName: 'team-wiki', userName: 'ida', userUID: uid, scopes: ['openid'] };
    await stack.admin.create(TOKENS, {
      metadata: { name: `sha256~${'w'.repeat(43)}` },
      ...token,
      redirectURI: 'https://wiki.example.org/cb',
    });
    await ida.rowAction('team-wiki', 'Delete');
    await ida.submit('Delete');
    expect((await stack.admin.get(WIKI)).status).toBe(404);
    expect((await stack.admin.get(`${TOKENS}?fieldSelector=clientName=team-wiki`)).body.items).toEqual([]);
  });
}
