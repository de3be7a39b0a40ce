import { eventually } from '@postern/testing';
import { FormFiller } from '../support/form-filler.js';
import { consent, patch, remove, USER_API } from '../support/people.js';
import { as, authorizePath, CHALLENGING, craftToken, nameOf, OAUTH_API } from '../support/requests.js';
import { oauthOf, passwordOf, registerClient, sentBack, statusWith } from '../support/requests.js';

const OWN = `${OAUTH_API}/useroauthaccesstokens`;
const PROJECTS = '/apis/project.openshift.io/v1';
const CONSENT_PAGE = '/oauth/authorize/approve?';
const names = ({ body }) => body.items.map(({ metadata }) => metadata.name);

export function reusedNames(stack) {
  const oauth = oauthOf(stack);
  const info = (token) => oauth.get('/oauth/info', { authorization: `Bearer ${token}` });
  const visitor = () => new FormFiller(stack.anonymous.at(stack.oauthUrl));
  const askedOf = async (user, request) => (await oauth.authorize(request, as(user))).headers.location;

  describe('a user', () => {
    let earlier, later, version;

    beforeAll(async () => {
      await stack.user('hugo');
      const { uid } = (await stack.admin.get(`${USER_API}/users/hugo`)).body.metadata;
      version = await stack.head();
      await craftToken(stack, 'oauthaccesstokens', 'hugo');
      await remove(stack, `${USER_API}/users/hugo`);
      await eventually(async () =>
        expect(
          names(await stack.admin.get(`${OAUTH_API}/oauthaccesstokens?fieldSelector=userName%3Dhugo`)),
        ).toEqual([]),
      );
      later = await stack.user('hugo');
      // The cleanup has already run, so this record stays.
      earlier = (await craftToken(stack, 'oauthaccesstokens', 'hugo', { userUID: uid })).token;
    });

    it.each([
      ['a token', () => [later, {}]],
      ['a certificate', async () => [await stack.certified('hugo', ['system:authenticated:oauth']), {}]],
      [
        'impersonation',
        () => [stack.admin, { 'impersonate-user': 'hugo', 'impersonate-group': 'system:masters' }],
      ],
    ])("neither sees nor revokes an earlier one's tokens, by %s", async (_, calling) => {
      const [caller, headers] = await calling();
      const path = `${OWN}/${nameOf(earlier)}`;
      expect(names(await caller.get(OWN, headers))).toEqual([nameOf(later.token)]);
      expect((await caller.get(path, headers)).status).toBe(404);
      expect((await caller.send('DELETE', path, undefined, headers)).status).toBe(404);
      const spare = await stack.user('hugo');
      expect((await caller.send('DELETE', `${OWN}/${nameOf(spare.token)}`, undefined, headers)).status).toBe(
        200,
      );
    });

    it('does not see them in the past', async () => {
      expect(names(await later.get(`${OWN}?resourceVersion=${version}&resourceVersionMatch=Exact`))).toEqual(
        [],
      );
      const watch = await later.watch(`${OWN}?resourceVersion=${version}`);
      expect((await watch.next()).object.metadata.name).toBe(nameOf(later.token));
      watch.close();
    });
  });

  describe('a client', () => {
    const request = { client_id: 'relay', scope: 'user:info' };
    const register = () => registerClient(stack, 'relay', { grantMethod: 'prompt' });
    async function replace() {
      await remove(stack, `${OAUTH_API}/oauthclients/relay`);
      await register();
    }
    let credentials;

    beforeAll(async () => {
      await stack.login('ana', passwordOf('ana'));
      credentials = await register();
    });

    it('inherits no consent, even an updated one, and no token', async () => {
      await consent.give(stack, 'ana', 'relay', ['user:info']);
      const code = await oauth.code(request, as('ana'));
      const token = (await oauth.exchange({ ...credentials, code })).body.access_token;
      await replace();
      await patch(stack, consent.path('ana', 'relay'), {
        metadata: { labels: { a: 'b' }, annotations: null },
      });
      expect(await askedOf('ana', request)).toContain(CONSENT_PAGE);
      expect((await oauth.exchange({ ...credentials, code })).status).toBe(400);
      const described = await info(token);
      expect([described.status, described.body.client_id]).toEqual([200, undefined]);
    });

    it('gets no consent from a page that was shown for the earlier one', async () => {
      const browser = visitor();
      await browser.logIn(authorizePath(request), 'ben');
      await replace();
      expect((await browser.submit({ approve: '1' })).status).toBe(400);
      expect((await stack.admin.get(consent.path('ben', 'relay'))).status).toBe(404);
    });
  });

  describe('a project', () => {
    const ROLE = 'role:admin:reborn';
    const ACCOUNTS = '/api/v1/namespaces/reborn/serviceaccounts';
    const ACCOUNT = 'system:serviceaccount:reborn:app';
    const annotations = { 'serviceaccounts.openshift.io/oauth-redirecturi.a': 'https://app.example.org' };
    const almanac = { client_id: 'almanac', scope: ROLE };
    const implicit = async (scope) =>
      sentBack(await oauth.authorize({ client_id: CHALLENGING, response_type: 'token', scope }, as('ana')))
        .access_token;
    const reads = async (token) => (await stack.as(token).get(ACCOUNTS)).status;
    const held = {};

    async function create() {
      const ana = await stack.login('ana', passwordOf('ana'));
      await ana.create(`${PROJECTS}/projectrequests`, { metadata: { name: 'reborn' } });
      await stack.admin.create(ACCOUNTS, { metadata: { name: 'app', annotations } });
    }

    beforeAll(async () => {
      await create();
      held.credentials = await registerClient(stack, 'almanac', { grantMethod: 'prompt' });
      await consent.give(stack, 'ana', 'almanac', [ROLE]);
      await consent.give(stack, 'ana', ACCOUNT, ['user:info']);
      held.alone = await implicit(ROLE);
      held.mixed = await implicit(`user:info ${ROLE}`);
      held.codes = [await oauth.code(almanac, as('ana')), await oauth.code(almanac, as('ana'))];
      held.accountCode = await oauth.code({ client_id: ACCOUNT, scope: 'user:info' }, as('ana'));
      expect(await reads(held.alone)).toBe(200);

      await remove(stack, `${PROJECTS}/projects/reborn`);
      await eventually(async () => (await stack.admin.get(`${PROJECTS}/projects/reborn`)).status === 404);
      held.between = (await oauth.exchange({ ...held.credentials, code: held.codes[0] })).body.access_token;
      const browser = visitor();
      await browser.logIn(authorizePath({ ...almanac, scope: 'user:info' }), 'ana');
      await browser.submit({ approve: '1' });
      await create();
    });

    it('is out of reach of tokens that were scoped to the earlier one', async () => {
      expect([await reads(held.alone), await reads(held.between), await reads(held.mixed)]).toEqual([
        401, 401, 403,
      ]);
      expect(await statusWith(stack, held.mixed)).toBe(200);
      expect([(await info(held.alone)).status, (await info(held.mixed)).body.scope]).toEqual([
        400,
        'user:info',
      ]);
      expect(await reads(await implicit(ROLE))).toBe(200);
    });

    it('inherits no code and no consent', async () => {
      expect(
        (await oauth.exchange({ ...held.credentials, code: held.codes[1] })).body.error_description,
      ).toMatch(/project/);
      expect(await askedOf('ana', almanac)).toContain(CONSENT_PAGE);
      expect(await askedOf('ana', { ...almanac, scope: 'user:info' })).toContain('?code=');
    });

    it('has accounts that inherit none either', async () => {
      const { status } = await stack.admin.create(`${ACCOUNTS}/app/token`, { spec: {} });
      const answer = await oauth.exchange({
        client_id: ACCOUNT,
        client_secret: status.token,
        code: held.accountCode,
      });
      expect(answer.body.error_description).toBe('the code belongs to another client');
      expect(await askedOf('ana', { client_id: ACCOUNT, scope: 'user:info' })).toContain(CONSENT_PAGE);
    });
  });
}
