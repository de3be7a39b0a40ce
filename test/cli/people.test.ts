import { readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { eventually, needs, postern, run, programPath, useBrowser, useStack } from '@postern/testing';
import { parse } from 'yaml';
import { completionSuite } from './completion.suite.js';
import { plainAnswersSuite } from './plain-answers.suite.js';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';

const stack = useStack();

/** Someone at a terminal, whose kubeconfig does not exist yet. */
function terminal(name) {
  const kubeconfig = join(stack.site.directory, name, 'config');
  const env = { KUBECONFIG: kubeconfig, HOME: join(stack.site.directory, name) };
  const type = (line, options = {}) => postern(line, { ...options, env: { ...env, ...options.env } });
  const login = `login ${stack.url} --certificate-authority ${stack.settings.files.caCertificate}`;
  return Object.assign(type, {
    kubeconfig,
    env,
    login,
    saved: async () => parse(await readFile(kubeconfig, 'utf8')),
  });
}

const printed = (stdout, stderr = '') => ({ code: 0, stdout, stderr });
const failed = (code, message) => ({ code, stdout: '', stderr: expect.stringMatching(message) });
const bindingsOfEdit = async () =>
  (await stack.admin.get(`${RBAC}/namespaces/shop/rolebindings`)).body.items.filter(
    ({ roleRef }) => roleRef.name === 'edit',
  );

let ana, ben;
beforeAll(async () => {
  await stack.htpasswd({ ana: 'pä:ss wörd', carla: 'secret' });
  ana = terminal('ana');
  ben = await stack.user('ben');
});

describe('from a first login to a colleague with two hours of edit', () => {
  it('logs in with a password, and writes a private kubeconfig', async () => {
    expect(await ana(`${ana.login} -u ana --password-stdin`, { input: 'pä:ss wörd\r\n' })).toEqual(
      printed(
        `Logged in to ${stack.url} as "ana".\nYou have no project yet. Make one with: postern new-project <name>\n`,
      ),
    );
    expect((await stat(ana.kubeconfig)).mode & 0o777).toBe(0o600);
    expect(await ana('whoami')).toEqual(printed('ana\n'));
  });

  it('creates a project, switches to it, and lists it', async () => {
    expect(await ana(['new-project', 'shop', '--display-name', 'The shop'])).toEqual(
      printed('Created project "shop".\n', 'Using project "shop".\n'),
    );
    const [table, json] = await Promise.all([ana('projects'), ana('projects -o json')]);
    expect(table.stdout).toMatch(/^CURRENT +NAME +DISPLAY NAME +STATUS\n\* +shop +The shop +Active\n$/);
    expect(JSON.parse(json.stdout).items[0].metadata.name).toBe('shop');
  });

  needs('kubectl').it('shares the login with kubectl', async () => {
    const outcome = await run(
      programPath('kubectl'),
      'get serviceaccount default -o jsonpath={.metadata.namespace}',
      { env: ana.env },
    );
    expect(outcome).toEqual(printed('shop'));
  });

  it('grants for a limited time, and changes the expiry when it grants again', async () => {
    await ana('grant edit ben --until 2999-01-01T00:00:00Z');
    const from = Date.now();
    const { stdout } = await ana('grant edit ben --for 2h');
    const [binding, ...others] = await bindingsOfEdit();
    const { name, annotations } = binding.metadata;
    const until = annotations['postern.io/expires-at'];
    expect(others).toEqual([]);
    expect(stdout).toBe(
      `Granted "edit" in project "shop" to user "ben" until ${until} (RoleBinding ${name}).\n`,
    );
    expect(Date.parse(until) - 7_200_000).toBeGreaterThan(from - 1000);
    expect(Date.parse(until) - 7_200_000).toBeLessThanOrEqual(Date.now());
  });

  it('points out a role after the user, and a group given as a user', async () => {
    await stack.admin.create('/apis/user.openshift.io/v1/groups', { metadata: { name: 'crew' }, users: [] });
    const [swapped, granted, held] = await Promise.all([
      ana('grant carla view'),
      stack.admin.postern('grant view crew -n default'),
      stack.admin.postern('access crew'),
    ]);
    expect(swapped).toEqual(failed(1, /no cluster role "carla"; put the role "view" before the users/));
    expect(granted.stderr).toBe(
      'Warning: user "crew" does not exist yet; for the group of that name, use --group\n',
    );
    expect(held.stdout).toMatch(/^User crew .*; for the group of that name, use --group\n/);
  });

  it('answers can-i with its exit code', async () => {
    const answers = await Promise.all([
      ben.postern('can-i create deploy -n shop'),
      ben.postern('can-i create rolebindings -n shop'),
      stack.admin.postern('can-i get secrets/db -n shop --as ben -q'),
      ben.postern('can-i get pods --token sha256~wrong'),
      ben.postern('can-i get pods --no-such-flag'),
    ]);
    expect(answers).toEqual([
      printed('yes\n'),
      { code: 1, stdout: 'no\n', stderr: '' },
      printed(''),
      failed(2, /you must be logged in/),
      failed(2, /unknown option/),
    ]);
  });

  it('shows the reason, who can, and the history', async () => {
    const [why, later, whoCan, history] = await Promise.all([
      ana('why create secrets --user ben'),
      ana(['why', 'create', 'secrets', '--user', 'ben', '--at', 'in 3h']),
      ana('who-can create secrets'),
      ana('history --limit 1'),
    ]);
    expect(why.code).toBe(0);
    expect(why.stdout.split('\n').slice(0, 7)).toEqual([
      'yes: ben may create secrets in project "shop"',
      '└─ User ben',
      expect.stringMatching(/^ {3}└─ RoleBinding shop\/edit-ben-\w+$/),
      expect.stringMatching(/^ {6}├─ created by ana at /),
      expect.stringMatching(/^ {6}├─ expiry, clusters or reason changed by ana at /),
      expect.stringMatching(/^ {6}├─ expires at .* \(in \d+m\)$/),
      '      └─ ClusterRole edit',
    ]);
    expect(later).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^no: ben may not create secrets/),
    });
    expect(whoCan.stdout).toMatch(/^User +ben +edit +RoleBinding\/edit-ben-\w+ +ana +\d{4}-/m);
    expect(history.stdout).toMatch(
      /^\S+ {2}RoleBinding shop\/edit-ben-\w+ updated by ana\n├─ - .*expires-at.*2999-01-01.*\n└─ \+ /,
    );
  });

  it('says what manifests would change, and changes nothing', async () => {
    const manifests = (resource) => `
      { apiVersion: rbac.authorization.k8s.io/v1, kind: Role, metadata: { name: reader },
        rules: [{ apiGroups: [""], resources: [${resource}], verbs: [get, list] }] }\n---
      { apiVersion: rbac.authorization.k8s.io/v1, kind: RoleBinding, metadata: { name: reader },
        roleRef: { kind: Role, name: reader }, subjects: [{ kind: User, name: carla }] }`;
    const [accepted, refused] = await Promise.all(
      ['configmaps', 'nodes'].map((resource) => ana('what-if -f -', { input: manifests(resource) })),
    );
    expect(accepted).toEqual({
      code: 0,
      stdout: [
        'KIND          NAME          WOULD BE   WHY',
        'Role          shop/reader   created',
        'RoleBinding   shop/reader   created',
        '',
        'carla gains rights in shop, through Role/reader',
        '└─ get, list on configmaps\n',
      ].join('\n'),
      stderr: '--rules lists every rule.\n',
    });
    expect(refused).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^Role +shop\/reader +refused +.*nodes/m),
    });
    expect((await stack.admin.get(`${RBAC}/namespaces/shop/roles/reader`)).status).toBe(404);
  });

  it('revokes from every binding, and leaves other subjects in place', async () => {
    await stack.admin.create(`${RBAC}/namespaces/shop/rolebindings`, {
      metadata: { name: 'team' },
      roleRef: { kind: 'ClusterRole', name: 'edit' },
      subjects: [
        { kind: 'User', name: 'ben' },
        { kind: 'Group', name: 'ben' },
        { kind: 'ServiceAccount', name: 'default' },
      ],
    });
    expect(await ana('grant edit ben --for 1h')).toEqual(
      printed('', expect.stringMatching(/already has .* with no end/)),
    );
    expect((await ana('revoke edit ben -z default')).code).toBe(0);
    expect(await bindingsOfEdit()).toMatchObject([{ subjects: [{ kind: 'Group', name: 'ben' }] }]);
    expect((await ben.get('/api/v1/namespaces/shop/secrets')).status).toBe(403);
    expect(await ana('revoke edit ben')).toEqual(
      failed(1, /no binding gives "edit" in project "shop" to user "ben"/),
    );
  });

  it('warns when another binding outlasts the grant', async () => {
    await stack.admin.create(`${RBAC}/namespaces/shop/rolebindings`, {
      metadata: { name: 'guests', annotations: { 'postern.io/expires-at': '2999-01-01T00:00:00Z' } },
      roleRef: { kind: 'ClusterRole', name: 'view' },
      subjects: ['ben', 'carla'].map((name) => ({ kind: 'User', name })),
    });
    expect((await ana('grant view ben --for 1h')).stderr).toBe(
      'Warning: user "ben" keeps it for longer, through the binding guests\n',
    );
  });

  it('refuses a role that does not exist, or that the caller does not hold', async () => {
    expect(
      await Promise.all([stack.admin.postern('grant edti ben -n shop'), ana('grant cluster-admin ben')]),
    ).toEqual([failed(1, /no cluster role "edti"; did you mean "edit"/), failed(1, /not currently held/)]);
  });

  it('points out a typo in a verb or in a project', async () => {
    expect(await Promise.all([ana('can-i craete secrets'), ana('project shpo')])).toEqual([
      { code: 1, stdout: 'no\n', stderr: expect.stringMatching(/"craete" is not one of the usual verbs/) },
      failed(1, /you have no project "shpo"/),
    ]);
  });

  it('logs out: the token is revoked, and removed from the kubeconfig', async () => {
    const { token } = (await ana.saved()).users[0].user;
    expect(await ana('logout')).toEqual(printed(`Logged out of ${stack.url}.\n`));
    expect((await stack.as(token).get('/apis/user.openshift.io/v1/users/~')).status).toBe(401);
    expect((await ana.saved()).users[0].user).toEqual({});
  });

  it('remembers the server, its CA and the project', async () => {
    expect((await ana(['login', '-u', 'ana', '-p', 'pä:ss wörd'])).stdout).toMatch(/Using project "shop"/);
  });
});

plainAnswersSuite(stack);
completionSuite(stack);

describe('login', () => {
  it('takes a token, and keeps the other entries of the kubeconfig', async () => {
    const carla = await stack.user('carla', ['user:info']);
    const client = await stack.certified('robot');
    const before = parse(await readFile(await client.kubeconfig(), 'utf8'));
    expect((await client.postern(`login --token ${carla.token}`)).stdout).toMatch(/as "carla"/);
    const after = parse(await readFile(await client.kubeconfig(), 'utf8'));
    expect(after.users).toEqual([
      ...before.users,
      { name: `carla@localhost:${stack.settings.port}`, user: { token: carla.token } },
    ]);
    expect(await client.postern('whoami --context test')).toEqual(printed('robot\n'));
    expect((await client.postern('logout')).code).toBe(0);
    expect((await carla.get('/apis/user.openshift.io/v1/users/~')).status).toBe(401);
  });

  it('says why it failed, and writes nothing', async () => {
    const person = terminal('unlucky');
    const outcomes = await Promise.all([
      person(`${person.login} -u ana -p wrong`),
      person(`${person.login} --token sha256~wrong`),
      person(`${person.login} -u ana`),
      person(`login ${stack.url} -u ana -p wrong`),
    ]);
    expect(outcomes).toEqual([
      failed(1, /the user name or the password is wrong/),
      failed(1, /the token is invalid or has expired/),
      failed(1, /pass --password-stdin/),
      failed(1, /pass its CA with --certificate-authority/),
    ]);
    await expect(stat(person.kubeconfig)).rejects.toThrow('ENOENT');
  });

  needs('chromium').describe('with a browser', () => {
    const browser = useBrowser();

    it('waits for its own login to come back', async () => {
      const person = terminal('browsing');
      const opener = join(stack.site.directory, 'opener');
      await writeFile(opener, '#!/bin/sh\necho "$1" > "$0.tmp" && mv "$0.tmp" "$0.url"\n', { mode: 0o700 });
      const outcome = person(`${person.login} --web`, { env: { BROWSER: opener } });
      const url = new URL(await eventually(() => readFile(`${opener}.url`, 'utf8')));
      expect((await fetch(`${url.searchParams.get('redirect_uri')}?code=other&state=other`)).status).toBe(
        404,
      );

      const page = await browser.newPage();
      await page.goto(`${url.href}&idp=htpasswd`);
      await page.locator('[name=username]').fill('carla');
      await page.locator('[name=password]').fill('secret');
      await page.keyboard.press('Enter');
      await page.getByText('You are logged in').waitFor();
      expect(await outcome).toMatchObject({ code: 0, stdout: expect.stringContaining('as "carla"') });
    });
  });
});

describe('Postern is recognised', () => {
  it('by a caller whose token is revoked, or whose scopes allow little', async () => {
    const narrow = await stack.user('narrow', ['user:check-access']);
    expect(
      await Promise.all([stack.as('sha256~void').postern('projects'), narrow.postern('can-i get pods')]),
    ).toEqual([
      failed(1, /you must be logged in/),
      { code: 1, stdout: expect.stringMatching(/^no/), stderr: '' },
    ]);
  });

  it('when anonymous callers may not read its version', async () => {
    await stack.admin.delete(`${RBAC}/clusterrolebindings/system:public-info-viewer`);
    expect((await stack.anonymous.get('/version')).status).toBe(403);
    const person = terminal('unwelcome');
    expect((await person(`${person.login} -u carla -p secret`)).stdout).toMatch(/as "carla"/);
  });
});
