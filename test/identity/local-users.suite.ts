import { setTimeout as sleep } from 'node:timers/promises';
import { hash } from '@node-rs/bcrypt';
import { spellingsOf, tablesOf } from '../accounts/stored-data.js';
import { administering, me, OAUTH, refusal } from './set-up.js';

const API = '/apis/postern.io/v1';
const FILE = `${API}/passwordfiles/staff`;
const SECRETS = '/api/v1/namespaces/openshift-config/secrets';
const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const PASSWORD = 'correct hörse 1';

const provider = (name, secret = name) => ({
  name,
  type: 'HTPasswd',
  htpasswd: { fileData: { name: secret } },
});

export function localUsers(stack) {
  const admin = administering(stack);
  const change = (action, username, fields = {}, client = stack.admin, query = '') =>
    client.post(`${FILE}/change${query}`, { spec: { action, username, ...fields } });
  const stored = async () =>
    Buffer.from((await stack.admin.get(`${SECRETS}/staff`)).body.data.htpasswd, 'base64').toString();
  const names = async () => (await stack.admin.get(FILE)).body.users.map(({ name }) => name);
  const draft = (spec, client = stack.admin) => client.post(`${API}/identityproviderdraftreviews`, { spec });
  let line;

  async function holderOf(name, ...rules) {
    await stack.admin.create(`${RBAC}/clusterroles`, { metadata: { name }, rules });
    await stack.admin.create(`${RBAC}/clusterrolebindings`, {
      metadata: { name },
      roleRef: { kind: 'ClusterRole', name },
      subjects: [{ kind: 'User', name }],
    });
    return stack.user(name);
  }

  beforeAll(async () => {
    line = `${await hash('secret', 4)}\r\n`;
    await admin.secret('staff', 'htpasswd', `# staff\r\nlou:${line}mia:${line}lou:${line}`);
    await admin.providers({ ...provider('staff'), mappingMethod: 'generate' });
  });

  it('are listed without hashes, and a name that is there twice fails the test', async () => {
    const repeated = 'lines 2 and 4 have the same user name, and only the last takes effect';
    expect((await stack.admin.get(FILE)).body).toMatchObject({
      users: [
        { name: 'lou', scheme: 'bcrypt-4', line: 4 },
        { name: 'mia', scheme: 'bcrypt-4', line: 3 },
      ],
      problems: [repeated],
    });
    const { status } = await stack.admin.create(`${API}/identityproviderreviews`, {
      spec: { provider: 'staff' },
    });
    expect(status.steps.at(-1)).toEqual({ name: 'read the file', passed: false, message: repeated });
  });

  it('are added at the same time as each other and as an edit of the Secret', async () => {
    const adding = ['n1', 'n2', 'n3'].map((name) => change('Add', name, { password: PASSWORD }));
    for (const note of ['a', 'b', 'c']) await admin.secret('staff', note, note);
    const answers = await Promise.all(adding);
    expect(answers.map(({ status }) => status)).toEqual([201, 201, 201]);
    expect(answers[0].body.spec).toEqual({ action: 'Add', username: 'n1' });
    expect(await names()).toEqual(['lou', 'mia', 'n1', 'n2', 'n3']);
    expect(Object.keys((await stack.admin.get(`${SECRETS}/staff`)).body.data).sort()).toEqual([
      'a',
      'b',
      'c',
      'htpasswd',
    ]);
    expect(await stored()).toContain(`# staff\r\nlou:${line}mia:${line}lou:${line}`);
    expect((await me(await stack.login('n2', PASSWORD))).metadata.name).toBe('n2');
  });

  it('lose their tokens with a new password, also under another User name, unless told otherwise', async () => {
    await admin.providers({ ...provider('other', 'staff'), mappingMethod: 'generate' });
    const namesake = await stack.login('lou', 'secret');
    await admin.providers({ ...provider('staff'), mappingMethod: 'generate' });
    const lou = await stack.login('lou', 'secret');

    const kept = await change('SetPassword', 'lou', { password: PASSWORD, keepSessions: true });
    expect([kept.body.status, (await me(lou)).metadata.name]).toEqual([
      { users: ['lou2'], loggedOut: false },
      'lou2',
    ]);
    expect(await refusal(stack.login('lou', 'secret'))).toBe('401');

    expect((await change('SetPassword', 'lou', { password: PASSWORD })).body.status).toEqual({
      users: ['lou2'],
      loggedOut: true,
    });
    expect((await me(lou)).code).toBe(401);
    expect((await me(namesake)).metadata.name).toBe('lou');
    expect((await stack.admin.get(FILE)).body.problems).toEqual([]);
  });

  it('get no token from a login that is under way', async () => {
    // Every login computes this hash too, which keeps it under way for long enough.
    const slow = `slow:${line.replace('$04$', '$13$')}`;
    await admin.secret('staff', 'htpasswd', (await stored()) + slow);
    const login = stack.login('n2', PASSWORD).then(me, ({ answer }) => ({ code: answer.status }));
    // If the login starts later or ends sooner, it must fail all the same.
    await sleep(250);
    await change('Remove', 'n2');
    expect((await login).code).toBe(401);
    await change('Remove', 'slow');
  });

  it('are removed with their tokens, but not in a dry run', async () => {
    const mia = await stack.login('mia', 'secret');
    expect((await change('Remove', 'mia', {}, stack.admin, '?dryRun=All')).status).toBe(201);
    expect([(await names()).includes('mia'), (await me(mia)).metadata.name]).toEqual([true, 'mia']);
    await change('Remove', 'mia');
    expect((await me(mia)).code).toBe(401);
    expect(await refusal(stack.login('mia', 'secret'))).toBe('401');
  });

  it.each([
    ['Add', 'lou', PASSWORD, 409, 'local user "lou" already exists'],
    ['SetPassword', 'Lou', PASSWORD, 404, 'local user "Lou" not found'],
    ['Remove', 'mia', undefined, 404, 'local user "mia" not found'],
    ['Add', 'new', 'hörse', 422, 'at least 8 characters'],
    ['Add', 'new', 'hörse'.repeat(13), 422, 'at most 72 bytes'],
    ['Add', 'new', 'hörse\nhörse', 422, 'one line'],
    ['Add', 'new', undefined, 422, 'spec.password: Required'],
    ['Add', 'a\nb', PASSWORD, 422, 'control characters'],
    ['Add', 'kube:admin', PASSWORD, 422, 'may not contain ":"'],
    ['Add', '#new', PASSWORD, 422, 'may not start with "#"'],
    ['Add', 'lou\u00A0', PASSWORD, 422, 'start or end with a space'],
  ])('refuse %s of %j with %j', async (action, username, password, code, message) => {
    const { body } = await change(action, username, { password });
    expect(body).toMatchObject({ code, message: expect.stringContaining(message) });
    expect(JSON.stringify(body)).not.toContain('hörse');
  });

  it('need the right to the very Secret, and a draft the right to the OAuth object', async () => {
    const own = { apiGroups: ['postern.io'], resources: ['*'], verbs: ['get', 'create'] };
    const toSecret = (name) => ({
      apiGroups: [''],
      resources: ['secrets'],
      resourceNames: [name],
      verbs: ['get', 'update'],
    });
    const outsider = await holderOf('desk-elsewhere', own, toSecret('people'));
    const answers = [
      await outsider.get(FILE),
      await change('Remove', 'n3', {}, outsider),
      await draft({ provider: provider('staff') }, outsider),
    ];
    expect(
      answers.map(({ body }) => `${body.code} ${/cannot (\w+ resource "\w+")/.exec(body.message)?.[1]}`),
    ).toEqual([
      '403 get resource "secrets"',
      '403 update resource "secrets"',
      '403 update resource "oauths"',
    ]);
    expect((await change('Remove', 'n3', {}, await holderOf('desk', own, toSecret('staff')))).status).toBe(
      201,
    );
  });

  it('let an administrator change their own password, but not remove their only login', async () => {
    await stack.admin.create(`${RBAC}/clusterrolebindings`, {
      metadata: { name: 'n1' },
      roleRef: { kind: 'ClusterRole', name: 'cluster-admin' },
      subjects: [{ kind: 'User', name: 'n1' }],
    });
    const [self, elsewhere] = [await stack.login('n1', PASSWORD), await stack.login('n1', PASSWORD)];
    expect((await change('Remove', 'n1', {}, self)).body.message).toContain('your only way to log in');
    expect((await change('SetPassword', 'n1', { password: PASSWORD }, self)).status).toBe(201);
    expect([(await me(self)).code, (await me(elsewhere)).code]).toEqual([401, 401]);
    await stack.admin.delete(`${RBAC}/clusterrolebindings/n1`);
  });

  it('are tried in a draft, which changes nothing and repeats no secret', async () => {
    const before = (await stack.admin.get(OAUTH)).body.spec;
    const spec = { provider: provider('staff'), values: { staff: `tess:${line}` }, username: 'tess' };
    const { body } = await draft({ ...spec, password: 'secret' });
    expect(body.status.steps.at(-1).message).toBe('"staff:tess" would create the user "tess"');
    expect(Object.keys(body.spec)).toEqual(['provider', 'username']);
    expect(await refusal(stack.login('tess', 'secret'))).toBe('401');
    expect((await stack.admin.get(OAUTH)).body.spec).toEqual(before);

    expect((await draft({ provider: provider('staff') })).body.status.passed).toBe(true);
    const requestHeader = {
      loginURL: 'https://p.example.org/?${query}',
      headers: ['X-User'],
      ca: { name: 'new' },
    };
    const proxy = { name: 'proxy', type: 'RequestHeader', requestHeader, recheckGracePeriod: '1h' };
    expect((await draft({ provider: proxy, values: { new: 'no PEM' } })).body.status).toMatchObject({
      passed: false,
      steps: [{ message: expect.stringContaining('the CA is not a bundle of certificates') }],
      warnings: ['recheckGracePeriod has no effect: set recheck'],
    });
    expect((await draft({ provider: { ...proxy, recheck: '5m' } })).body.message).toContain(
      'spec.provider.recheck:',
    );
  });

  it('fail the test of a login while they are disabled', async () => {
    await stack.admin.create(`${API}/disabledusers`, { metadata: { name: 'otis' } });
    const spec = { provider: provider('staff'), values: { staff: `otis:${line}` }, username: 'otis' };
    const { passed, steps } = (await draft({ ...spec, password: 'secret' })).body.status;
    expect([passed, steps.at(-1).message]).toEqual([false, 'the user "otis" is disabled']);
  });

  it('are managed with postern user, from no provider at all', async () => {
    await admin.providers();
    const type = (command, input?) => stack.admin.postern(`user ${command}`, { input });
    expect(await type('add una --create-provider --password-stdin', `\uFEFF${PASSWORD}\r\n`)).toEqual({
      code: 0,
      stdout: 'Added "una" to the new provider "local".\n',
      stderr: '',
    });
    const una = await stack.login('una', PASSWORD);
    expect((await type('add lou --password-stdin', PASSWORD)).stderr).toBe(
      'Warning: they cannot log in yet: user "lou" belongs to another identity\n',
    );
    expect((await type('passwd una --password-stdin', 'another password')).stdout).toBe(
      'Set the password of "una".\nRevoked the sessions and tokens of "una".\n',
    );
    expect((await me(una)).code).toBe(401);
    expect((await type('remove lou')).code).toBe(0);
    expect((await type('list')).stdout).toMatch(/^NAME +PROVIDER +HASH\nuna +local +bcrypt-10\n$/);
  });

  it('leave neither a password nor a hash in the logs or in any table', async () => {
    const kept = [stack.logs, ...Object.values(await tablesOf(stack))].join('\n');
    const secrets = [PASSWORD, 'another password', (await stored()).match(/\$2y\$10\S+/)[0]];
    expect(secrets.flatMap(spellingsOf).filter((each) => kept.includes(each))).toEqual([]);
  });
}
