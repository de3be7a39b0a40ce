import { eventually, needs, useStack } from '@postern/testing';
import {
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  generateKeyPair,
  jwtVerify,
  SignJWT,
} from 'jose';
import { ACCOUNT_NAME, ACCOUNT_UID, DOCKERCFG, loginsIn, ME, newProject, passwordIn } from './project.js';
import { projectOf, RBAC, TOKEN, tokenIn, whoIs } from './project.js';

const TWO_DAYS = 172_800;
const stack = useStack({ env: { POSTERN_MAX_REQUESTED_TOKEN_SECONDS: String(TWO_DAYS) } });

let ana;
let shop;
beforeAll(async () => {
  ana = await stack.user('ana');
  shop = await newProject(ana, 'shop');
});

const names = (objects) => objects.map(({ metadata }) => metadata.name).sort();
const tokenSecret = (name, account, fields = {}) => ({
  type: TOKEN,
  metadata: { name, annotations: { [ACCOUNT_NAME]: account } },
  ...fields,
});
async function addAndRead(secret) {
  await ana.create(shop.secrets, secret);
  return shop.read(`${shop.secrets}/${secret.metadata.name}`);
}
const reviewToken = async (spec) =>
  (await stack.admin.create('/apis/authentication.k8s.io/v1/tokenreviews', { spec })).status;

describe('the standard accounts', () => {
  it('are in a project however it was created', async () => {
    await stack.admin.create('/api/v1/namespaces', { metadata: { name: 'plain' } });
    await stack.admin.create('/apis/project.openshift.io/v1/projects', { metadata: { name: 'direct' } });
    for (const name of ['shop', 'plain', 'direct', 'default', 'kube-system']) {
      const { items } = (await stack.admin.get(`/api/v1/namespaces/${name}/serviceaccounts`)).body;
      expect(names(items)).toEqual(['builder', 'default', 'deployer']);
      expect(items.map(({ secrets }) => secrets.length)).toEqual([2, 2, 2]);
    }
  });

  it('come back with a new UID', async () => {
    const before = await shop.read(`${shop.accounts}/deployer`);
    const token = await shop.token('deployer');
    await ana.delete(`${shop.accounts}/deployer`);
    expect(await whoIs(stack, token)).toBe(401);
    const after = await eventually(() => shop.read(`${shop.accounts}/deployer`));
    expect(after.metadata.uid).not.toBe(before.metadata.uid);
    expect(await whoIs(stack, await shop.token('deployer'))).toBe(shop.userOf('deployer'));
  });

  it.each([
    ['replication-controller', { verb: 'update', resource: 'replicationcontrollers' }],
    ['deployment-controller', { verb: 'create', group: 'apps', resource: 'replicasets' }],
    [
      'build-controller',
      {
        verb: 'use',
        group: 'security.openshift.io',
        resource: 'securitycontextconstraints',
        name: 'privileged',
      },
    ],
  ])('include %s in openshift-infra, with its role', async (account, resourceAttributes) => {
    const infra = projectOf(stack.admin, 'openshift-infra');
    const { status } = await stack
      .as(await infra.token(account))
      .create('/apis/authorization.k8s.io/v1/selfsubjectaccessreviews', { spec: { resourceAttributes } });
    expect(status).toMatchObject({ allowed: true, reason: expect.stringContaining(`"system:${account}"`) });
  });

  it('are dedicated administrators in dedicated-admin', async () => {
    const account = stack.as(await projectOf(stack.admin, 'dedicated-admin').token('default'));
    expect((await account.get(shop.secrets)).status).toBe(200);
    expect((await account.get('/apis/user.openshift.io/v1/users')).status).toBe(200);
    expect((await account.get('/api/v1/namespaces/kube-system/secrets')).status).toBe(403);
  });
});

describe("an account's secrets", () => {
  it('are a token, a pull secret and the token of the pull secret, from the moment it exists', async () => {
    const account = await shop.addAccount('robot');
    const secrets = await shop.secretsOf('robot');
    const [token, pull] = account.secrets.map(({ name }) =>
      secrets.find(({ metadata }) => metadata.name === name),
    );
    const [pullToken, ...more] = secrets.filter((secret) => secret !== token && secret !== pull);
    const owner = { [ACCOUNT_NAME]: 'robot', [ACCOUNT_UID]: account.metadata.uid };
    const ca = btoa(ana.endpoint.ca);

    expect(more).toEqual([]);
    expect(account.imagePullSecrets).toEqual([{ name: pull.metadata.name }]);
    expect([token.type, pull.type, pullToken.type]).toEqual([TOKEN, DOCKERCFG, TOKEN]);
    expect(token.metadata.annotations).toEqual(owner);
    expect(token.data).toEqual({
      token: expect.any(String),
      namespace: btoa('shop'),
      'ca.crt': ca,
      'service-ca.crt': ca,
    });
    expect(pull.metadata.annotations).toMatchObject({
      ...owner,
      'openshift.io/token-secret.name': pullToken.metadata.name,
      'openshift.io/token-secret.value': tokenIn(pullToken),
    });
    expect(pull.metadata.ownerReferences).toMatchObject([{ uid: pullToken.metadata.uid, controller: true }]);
    expect(loginsIn(pull)).toEqual({
      'image-registry.openshift-image-registry.svc:5000': {
        username: 'serviceaccount',
        password: tokenIn(pullToken),
        email: 'serviceaccount@example.org',
        auth: btoa(`serviceaccount:${tokenIn(pullToken)}`),
      },
    });
    expect((await stack.as(tokenIn(token)).get(ME)).body).toMatchObject({
      metadata: { name: 'system:serviceaccount:shop:robot', uid: account.metadata.uid },
      groups: ['system:authenticated', 'system:serviceaccounts', 'system:serviceaccounts:shop'],
    });
  });

  it('have names of 63 characters at most', async () => {
    const { secrets } = await shop.addAccount('n'.repeat(253));
    expect(secrets.map(({ name }) => name.length)).toEqual([63, 63]);
  });

  it('are not created by a dry run', async () => {
    const head = await stack.head();
    expect((await ana.post(`${shop.accounts}?dryRun=All`, { metadata: { name: 'dry' } })).status).toBe(201);
    expect(await stack.head()).toBe(head);
  });

  it('replace a deleted token, which fails on the next request', async () => {
    await shop.addAccount('a');
    const [secret, pull] = [await shop.tokenSecret('a'), await shop.pullSecret('a')];
    expect(await whoIs(stack, tokenIn(secret))).toBe(shop.userOf('a'));
    await shop.deleteSecret(secret);
    expect(await whoIs(stack, tokenIn(secret))).toBe(401);
    expect(await whoIs(stack, await shop.token('a'))).toBe(shop.userOf('a'));
    expect(await whoIs(stack, passwordIn(pull))).toBe(shop.userOf('a'));
    expect((await shop.read(`${shop.accounts}/a`)).secrets).toHaveLength(2);
  });

  it.each([
    ['b', 'the pull secret is deleted', (pull) => ana.delete(`${shop.secrets}/${pull.metadata.name}`)],
    ['c', 'its token is deleted', (_, token) => ana.delete(token)],
    ['d', 'its token is emptied', (_, token) => ana.patch(token, { data: { token: '' } })],
  ])('give %s a new pair when %s', async (account, _, revoke) => {
    await shop.addAccount(account);
    const [pull, token] = [await shop.pullSecret(account), await shop.token(account)];
    expect(await whoIs(stack, passwordIn(pull))).toBe(shop.userOf(account));
    await revoke(pull, `${shop.secrets}/${pull.metadata.ownerReferences[0].name}`);
    expect(await whoIs(stack, passwordIn(pull))).toBe(401);

    const next = await shop.pullSecret(account);
    expect(await whoIs(stack, passwordIn(next))).toBe(shop.userOf(account));
    expect(await whoIs(stack, token)).toBe(shop.userOf(account));
    expect(await shop.secretsOf(account)).toHaveLength(3);
    expect((await shop.read(`${shop.accounts}/${account}`)).imagePullSecrets).toEqual([
      { name: next.metadata.name },
    ]);
  });

  it('can be copied to another project, but not with the annotations that tie them to their account', async () => {
    const { type, data, metadata } = await shop.pullSecret('builder');
    const { secrets } = await newProject(ana);
    await ana.create(secrets, { type, data, metadata: { name: 'plain' } });
    const tied = await ana.post(secrets, {
      type,
      data,
      metadata: { name: 'tied', annotations: metadata.annotations },
    });
    expect(tied.headers.warning).toContain('will be deleted');
    await eventually(async () => (await ana.get(`${secrets}/tied`)).status === 404);
    expect((await ana.get(`${secrets}/plain`)).body.data).toEqual(data);
  });

  it.each([
    ['named', { 'openshift.io/internal-registry-pull-secret-ref': 'named-dockercfg-x7k2p' }],
    ['unnamed', {}],
  ])('from OpenShift 4.16 are dropped with a warning, for the account %s', async (name, annotations) => {
    const dead = { name: `${name}-dockercfg-x7k2p` };
    const account = { metadata: { name, annotations }, secrets: [dead], imagePullSecrets: [dead] };
    const created = await ana.post(shop.accounts, account);
    expect(/another cluster generated/.test(created.headers.warning)).toBe(name === 'named');
    const secret = await ana.post(shop.secrets, {
      type: DOCKERCFG,
      stringData: { '.dockercfg': '{}' },
      metadata: {
        ...dead,
        annotations: { 'openshift.io/internal-registry-auth-token.service-account': name },
      },
    });
    expect(secret.headers.warning).toContain('will be deleted');

    await eventually(async () => (await ana.get(`${shop.secrets}/${dead.name}`)).status === 404);
    const { secrets, imagePullSecrets } = await shop.read(`${shop.accounts}/${name}`);
    const pull = await shop.pullSecret(name);
    expect([secrets.length, imagePullSecrets]).toEqual([2, [{ name: pull.metadata.name }]]);
    expect(await whoIs(stack, passwordIn(pull))).toBe(shop.userOf(name));
  });

  it('all come back, once, after the whole collection is deleted', async () => {
    const project = await newProject(ana);
    const before = names((await project.read(project.secrets)).items);
    expect((await ana.delete(project.secrets)).status).toBe(200);
    for (const account of ['builder', 'default', 'deployer']) await project.pullSecret(account);
    const after = names((await project.read(project.secrets)).items);
    expect(after).toHaveLength(9);
    expect(after.filter((name) => before.includes(name))).toEqual([]);
  });

  it("stay listed, beside the user's own, when the account is replaced", async () => {
    const { secrets, imagePullSecrets } = await shop.addAccount('e');
    const own = { name: 'quay' };
    const { body } = await ana.put(`${shop.accounts}/e`, {
      metadata: { name: 'e' },
      imagePullSecrets: [own],
    });
    expect(body.secrets).toEqual(secrets);
    expect(body.imagePullSecrets).toEqual([own, ...imagePullSecrets]);
    expect(await shop.secretsOf('e')).toHaveLength(3);
  });

  it('are deleted with the account, whose tokens stay revoked when it is created again', async () => {
    await shop.addAccount('f');
    const own = await addAndRead(tokenSecret('f-own', 'f'));
    const tokens = [
      await shop.token('f'),
      passwordIn(await shop.pullSecret('f')),
      await shop.requestedToken('f'),
      tokenIn(own),
    ];
    const holders = () => Promise.all(tokens.map((token) => whoIs(stack, token)));
    expect(await holders()).toEqual(Array(4).fill(shop.userOf('f')));
    await ana.delete(`${shop.accounts}/f`);
    expect(await shop.secretsOf('f')).toEqual([]);
    await shop.addAccount('f');
    expect(await holders()).toEqual([401, 401, 401, 401]);
  });

  it('are deleted with their project, and stay revoked when its name is reused', async () => {
    const project = await newProject(ana, 'brief');
    const tokens = [await project.token('default'), await project.requestedToken('default')];
    const holders = () => Promise.all(tokens.map((token) => whoIs(stack, token)));
    expect(await holders()).toEqual(Array(2).fill(project.userOf('default')));
    await ana.delete('/apis/project.openshift.io/v1/projects/brief');
    expect(await holders()).toEqual([401, 401]);
    await eventually(() => newProject(ana, 'brief'));
    expect(await holders()).toEqual([401, 401]);
    expect((await project.read(project.secrets)).items).toHaveLength(9);
  });
});

describe('a token secret that a user creates', () => {
  it('is filled, is not listed, and gets another token when created again', async () => {
    const account = await shop.addAccount('ci');
    const first = await addAndRead(tokenSecret('ci-key', 'ci', { stringData: { note: 'kept' } }));
    expect(first.metadata.annotations[ACCOUNT_UID]).toBe(account.metadata.uid);
    expect(Object.keys(first.data).sort()).toEqual([
      'ca.crt',
      'namespace',
      'note',
      'service-ca.crt',
      'token',
    ]);
    expect(await whoIs(stack, tokenIn(first))).toBe(shop.userOf('ci'));
    expect(await shop.read(`${shop.accounts}/ci`)).toEqual(account);

    await shop.deleteSecret(first);
    const second = await addAndRead(tokenSecret('ci-key', 'ci'));
    expect(await whoIs(stack, tokenIn(second))).toBe(shop.userOf('ci'));
    expect(await whoIs(stack, tokenIn(first))).toBe(401);
  });

  it('keeps its token through an edit, and gets a new one when that is emptied', async () => {
    const made = await addAndRead(tokenSecret('edited', 'default'));
    const path = `${shop.secrets}/edited`;
    const labelled = await ana.patch(path, { metadata: { labels: { team: 'a' }, annotations: {} } });
    expect(labelled.body.data).toEqual(made.data);
    await ana.patch(path, { data: { token: null } });
    expect(await whoIs(stack, tokenIn(made))).toBe(401);
    expect(await whoIs(stack, tokenIn(await shop.read(path)))).toBe(shop.userOf('default'));
  });

  it('revokes its token when it is pointed at another account', async () => {
    const made = await addAndRead(tokenSecret('moved', 'default'));
    const annotations = { [ACCOUNT_NAME]: 'builder', [ACCOUNT_UID]: null };
    await ana.patch(`${shop.secrets}/moved`, { metadata: { annotations } });
    expect(await whoIs(stack, tokenIn(made))).toBe(401);
    expect(await whoIs(stack, tokenIn(await shop.read(`${shop.secrets}/moved`)))).toBe(
      shop.userOf('builder'),
    );
  });

  it('cannot bring back a revoked token, as a restored export would', async () => {
    const made = await addAndRead(tokenSecret('exported', 'default'));
    await shop.deleteSecret(made);
    const restored = await ana.post(shop.secrets, tokenSecret('exported', 'default', { data: made.data }));
    expect(restored.headers.warning).toContain('data.token is set by the server');
    expect(await whoIs(stack, tokenIn(made))).toBe(401);
    await ana.patch(`${shop.secrets}/exported`, { data: made.data });
    expect(await whoIs(stack, tokenIn(made))).toBe(401);

    await shop.deleteSecret(made);
    await ana.create(shop.secrets, { metadata: { name: 'exported' }, data: made.data });
    expect(await whoIs(stack, tokenIn(made))).toBe(401);
  });

  it.each([
    ['a missing account', { [ACCOUNT_NAME]: 'nobody' }, 'does not exist'],
    ['an impossible account', { [ACCOUNT_NAME]: 'default/x' }, 'does not exist'],
    ['another UID', { [ACCOUNT_NAME]: 'default', [ACCOUNT_UID]: 'earlier' }, 'has another UID'],
  ])('is deleted, with a warning, if it names %s', async (_, annotations, warning) => {
    const { status, headers, body } = await ana.post(shop.secrets, {
      type: TOKEN,
      metadata: { generateName: 'stray-', annotations },
    });
    expect([status, body.data?.token]).toEqual([201, undefined]);
    expect(headers.warning).toContain(warning);
    await eventually(async () => (await ana.get(`${shop.secrets}/${body.metadata.name}`)).status === 404);
  });

  it('shows its token only to a reader, and not in the response to a create or an update', async () => {
    const secret = tokenSecret('unseen', 'builder');
    for (const { body } of [
      await ana.post(shop.secrets, secret),
      await ana.put(`${shop.secrets}/unseen`, secret),
    ])
      expect([body.kind, body.data?.token]).toEqual(['Secret', undefined]);
  });

  it('is filled in an event that a watch from its creation sees', async () => {
    const { metadata } = await ana.create(shop.secrets, tokenSecret('watched', 'builder'));
    const watch = await ana.watch(
      `${shop.secrets}?fieldSelector=metadata.name=watched&resourceVersion=${metadata.resourceVersion}`,
    );
    const { type, object } = await watch.next().finally(() => watch.close());
    expect([type, await whoIs(stack, tokenIn(object))]).toEqual(['MODIFIED', shop.userOf('builder')]);
  });

  needs('oc').it('is what oc sa new-token prints', async () => {
    expect(await whoIs(stack, await output(ana.oc('sa new-token builder -n shop')))).toBe(
      shop.userOf('builder'),
    );
  });

  it('must name an account', async () => {
    expect((await ana.post(shop.secrets, { type: TOKEN, metadata: { name: 'unnamed' } })).status).toBe(422);
  });
});

describe('a requested token', () => {
  it('is for the API and an hour, and verifies with the published keys alone', async () => {
    const { status, body } = await shop.tokenRequest('default');
    const account = stack.as(body.status.token);
    const discovery = (await account.get('/.well-known/openid-configuration')).body;
    const keys = createLocalJWKSet((await account.get(discovery.jwks_uri)).body);
    const { payload } = await jwtVerify(body.status.token, keys, {
      issuer: discovery.issuer,
      audience: stack.url,
    });

    expect([status, body.spec]).toEqual([201, { audiences: [stack.url], expirationSeconds: 3600 }]);
    expect(discovery).toEqual({
      issuer: stack.url,
      jwks_uri: `${stack.url}/openid/v1/jwks`,
      response_types_supported: ['id_token'],
      subject_types_supported: ['public'],
      id_token_signing_alg_values_supported: ['ES256'],
    });
    expect(payload).toMatchObject({
      sub: shop.userOf('default'),
      exp: payload.iat + 3600,
      'kubernetes.io': { namespace: 'shop', serviceaccount: { name: 'default' } },
    });
    expect(Date.parse(body.status.expirationTimestamp)).toBe(payload.exp * 1000);
  });

  it.each(['/.well-known/openid-configuration', '/openid/v1/jwks'])(
    'has %s closed to people',
    async (path) => {
      expect([(await ana.get(path)).status, (await stack.anonymous.get(path)).status]).toEqual([403, 403]);
    },
  );

  it('fails on the API if it is for another audience, and passes a review that names it', async () => {
    const token = await shop.requestedToken('default', { audiences: ['vault', 'wiki'] });
    expect(await whoIs(stack, token)).toBe(401);
    expect((await reviewToken({ token })).authenticated).toBe(false);
    expect(await reviewToken({ token, audiences: ['vault', 'mail'] })).toMatchObject({
      authenticated: true,
      audiences: ['vault'],
      user: { extra: { 'authentication.kubernetes.io/credential-id': [`JTI=${decodeJwt(token).jti}`] } },
    });
    const stored = await shop.token('default');
    expect((await reviewToken({ token: stored, audiences: ['vault'] })).authenticated).toBe(false);
  });

  it('is permanently revoked with the Secret that it is bound to', async () => {
    const secret = await ana.create(shop.secrets, { metadata: { name: 'leash' } });
    const token = await shop.requestedToken('default', { boundObjectRef: { kind: 'Secret', name: 'leash' } });
    expect(await whoIs(stack, token)).toBe(shop.userOf('default'));
    await shop.deleteSecret(secret);
    await ana.create(shop.secrets, { metadata: { name: 'leash' } });
    expect(await whoIs(stack, token)).toBe(401);
  });

  it('is shortened to the configured maximum', async () => {
    const { body } = await shop.tokenRequest('default', { expirationSeconds: 2 ** 32 });
    const { iat, exp } = decodeJwt(body.status.token);
    expect([body.spec.expirationSeconds, exp - iat]).toEqual([TWO_DAYS, TWO_DAYS]);
  });

  it('is not issued by a dry run', async () => {
    const { status, body } = await ana.post(`${shop.accounts}/default/token?dryRun=All`, { spec: {} });
    expect([status, body.status.token]).toEqual([201, '']);
  });

  it.each([
    ['too short a life', 'default', { expirationSeconds: 599 }, 422],
    ['too long a life', 'default', { expirationSeconds: 2 ** 32 + 1 }, 422],
    ['a missing account', 'nobody', {}, 404],
    ['a pod', 'default', { boundObjectRef: { kind: 'Pod', name: 'web' } }, 400],
    ['a missing Secret', 'default', { boundObjectRef: { kind: 'Secret', name: 'none' } }, 404],
    ['more audiences than fit a header', 'default', { audiences: ['a'.repeat(9000)] }, 400],
  ])('is refused for %s', async (_, account, spec, status) => {
    expect((await shop.tokenRequest(account, spec)).status).toBe(status);
  });

  it('is refused for a Secret with another UID', async () => {
    const { name } = (await shop.tokenSecret('default')).metadata;
    const boundObjectRef = { kind: 'Secret', name, uid: 'earlier' };
    expect((await shop.tokenRequest('default', { boundObjectRef })).status).toBe(409);
  });

  it('is refused to a viewer', async () => {
    await shop.bind('view', { kind: 'User', name: 'vic' });
    expect((await projectOf(await stack.user('vic'), 'shop').tokenRequest('default')).status).toBe(403);
  });

  it("is not valid with another key's signature", async () => {
    const { privateKey } = await generateKeyPair('ES256');
    for (const real of [await shop.requestedToken('default'), await shop.token('default')]) {
      const copy = await new SignJWT(decodeJwt(real))
        .setProtectedHeader(decodeProtectedHeader(real))
        .sign(privateKey);
      expect(await whoIs(stack, copy)).toBe(401);
    }
  });
});

/** What a command prints, with each run of spaces as one. */
async function output(running) {
  const { code, stdout, stderr } = await running;
  if (code !== 0) throw new Error(stderr);
  return stdout.replace(/ +/g, ' ').trim();
}

for (const program of ['kubectl', 'oc']) {
  needs(program).describe(`the manual's commands, with ${program}`, () => {
    const project = `top-secret-${program}`;
    const run = (args) => output(ana[program](`${args} -n ${project}`));
    beforeAll(() => newProject(ana, project));

    it('list, create and describe accounts and their secrets', async () => {
      expect(await run('get sa')).toMatch(/^NAME SECRETS AGE\nbuilder 2 \w+\ndefault 2 \w+\ndeployer 2 \w+$/);
      expect(await run('create sa robot')).toBe('serviceaccount/robot created');

      const described = await run('describe sa robot');
      expect(described).toMatch(/^Image pull secrets: robot-dockercfg-\w{5}$/m);
      expect(described).toMatch(/^Mountable secrets: robot-token-\w{5}\n robot-dockercfg-\w{5}$/m);
      expect(described).toMatch(/^Tokens: robot-token-\w{5}\n robot-token-\w{5}$/m);

      const secret = await run(`describe secret ${/robot-token-\w+/.exec(described)[0]}`);
      expect(secret).toContain(`${ACCOUNT_NAME}: robot`);
      expect(secret).toContain(`Type: ${TOKEN}`);
      expect(await whoIs(stack, /^token: (eyJ\S+)$/m.exec(secret)[1])).toBe(
        `system:serviceaccount:${project}:robot`,
      );
    });

    it('create a token', async () => {
      // kubectl has had the command only since 1.24.
      const token = (await output(ana[program]('create --help'))).includes('\n token ')
        ? await run('create token default --duration 2h')
        : JSON.parse(
            await output(
              ana[program](`create --raw /api/v1/namespaces/${project}/serviceaccounts/default/token -f -`, {
                input: '{"spec":{"expirationSeconds":7200}}',
              }),
            ),
          ).status.token;
      expect(decodeJwt(token).exp - decodeJwt(token).iat).toBe(7200);
      expect(await whoIs(stack, token)).toBe(`system:serviceaccount:${project}:default`);
    });
  });
}

describe('granting roles to accounts', () => {
  const grants = [
    ['view', 'policy add-role-to-user view system:serviceaccount:$own:default', 'own'],
    ['view', 'policy add-role-to-user view -z default', 'own'],
    ['view', 'policy add-role-to-group view system:serviceaccounts', 'other'],
    ['edit', 'policy add-role-to-group edit system:serviceaccounts:shop', 'other'],
  ];

  /** Checks that `grant` is what lets an account of this project, or of `shop`, use the role. */
  async function expectToGrant(role, whose, grant) {
    const project = await newProject(ana);
    const account = stack.as(await (whose === 'own' ? project : shop).token('default'));
    const statuses = async () => [
      (await account.get(project.accounts)).status,
      (await account.get(project.secrets)).status,
    ];
    expect(await statuses()).toEqual([403, 403]);
    await grant(project);
    expect(await statuses()).toEqual([200, role === 'edit' ? 200 : 403]);
  }

  needs('oc').it.each(grants)('gives %s by oc %s', (role, command, whose) =>
    expectToGrant(role, whose, ({ name }) => output(ana.oc(`${command.replace('$own', name)} -n ${name}`))),
  );

  it.each([
    ['view', 'own', (name) => ({ kind: 'User', name: `system:serviceaccount:${name}:default` })],
    ['view', 'own', (namespace) => ({ kind: 'ServiceAccount', name: 'default', namespace })],
    ['view', 'other', () => ({ kind: 'Group', name: 'system:serviceaccounts' })],
    ['edit', 'other', () => ({ kind: 'Group', name: 'system:serviceaccounts:shop' })],
  ])('gives %s by a binding (%#)', (role, whose, subjectIn) =>
    expectToGrant(role, whose, (project) => project.bind(role, subjectIn(project.name))),
  );

  it('does not let an account request a project, or bind itself', async () => {
    const account = stack.as(await shop.token('default'));
    await expect(newProject(account)).rejects.toThrow('403');
    expect((await account.post(`${RBAC}/namespaces/shop/rolebindings`, {})).status).toBe(403);
  });
});

needs('oc').it('logs in with the token that oc sa get-token prints', async () => {
  const token = await output(ana.oc('sa get-token builder -n shop'));
  const terminal = stack.as({});
  expect(await output(terminal.oc(`login --token=${token}`))).toContain(
    `Logged into "${stack.url}" as "system:serviceaccount:shop:builder" using the token provided.`,
  );
  expect(await output(terminal.oc('whoami'))).toBe('system:serviceaccount:shop:builder');
});
