import { fileURLToPath } from 'node:url';
import type { DataFiles } from '@postern/settings';
import { Client, needs, type Outcome } from '@postern/testing';

/** A running Postern, however it was started. It is first looked at inside a test. */
export interface Deployment {
  anonymous: Client;
  settings: { files: DataFiles };
  login(user: string, password: string): Promise<Client>;
}

const example = (name: string) =>
  fileURLToPath(new URL(`../../examples/quick-start/${name}`, import.meta.url));

/** What a command printed, provided that it succeeded. */
export async function printed(command: Promise<Outcome>): Promise<string> {
  const { code, stdout, stderr } = await command;
  if (code !== 0) throw new Error(`the command ended with ${code}: ${stderr}${stdout}`);
  return stdout.trim();
}

/** Declares the quick start as tests, in order. Returns a check that everything it created is still there. */
export function describeMainJob(postern: Deployment) {
  const asAdmin = (args: string | string[]) =>
    printed(postern.anonymous.kubectl(args, { env: { KUBECONFIG: postern.settings.files.adminKubeconfig } }));
  const whoIs = async (caller: Client) => (await caller.get('/apis/user.openshift.io/v1/users/~')).body;
  const listAccounts = async (caller: Client) =>
    (await caller.get('/api/v1/namespaces/joe/serviceaccounts')).status;
  let alice: Client, bob: Client, builder: Client;

  needs('kubectl').describe('the main job', () => {
    it('takes an htpasswd provider from the administrator, without a restart', async () => {
      const file = `--from-file=htpasswd=${example('users.htpasswd')}`;
      expect(
        await asAdmin(['create', 'secret', 'generic', 'htpass-secret', file, '-n', 'openshift-config']),
      ).toBe('secret/htpass-secret created');
      expect(await asAdmin(['apply', '-f', example('oauth.yaml')])).toMatch(
        /^oauth.config.openshift.io\/cluster (created|configured)$/,
      );
    });

    it('logs alice in as oc does, and refuses a wrong password', async () => {
      await expect(postern.login('alice', 'bob-password')).rejects.toMatchObject({ status: 401 });
      alice = await postern.login('alice', 'alice-password');
      expect(await asAdmin('get user/alice identity/htpasswd:alice -o name')).toBe(
        'user.user.openshift.io/alice\nidentity.user.openshift.io/htpasswd:alice',
      );
    });

    it('gives her a project that has its accounts on the very next call', async () => {
      await printed(alice.kubectl(['create', '-f', example('project.yaml')]));
      const table = await printed(alice.kubectl('get sa -n joe --no-headers'));
      expect(table.split('\n').map((row) => row.split(/\s+/).slice(0, 2))).toEqual([
        ['builder', '2'],
        ['default', '2'],
        ['deployer', '2'],
      ]);
      expect(
        (await alice.get('/apis/rbac.authorization.k8s.io/v1/namespaces/joe/rolebindings/admin')).body,
      ).toMatchObject({
        roleRef: { kind: 'ClusterRole', name: 'admin' },
        subjects: [{ kind: 'User', name: 'alice' }],
      });
    });

    it('lets bob view it only while she says so', async () => {
      bob = await postern.login('bob', 'bob-password');
      expect(await listAccounts(bob)).toBe(403);

      await printed(alice.kubectl('create rolebinding bob-views --clusterrole=view --user=bob -n joe'));
      expect(await printed(bob.kubectl('auth can-i list pods -n joe'))).toBe('yes');
      expect(await listAccounts(bob)).toBe(200);
      expect((await bob.get('/api/v1/namespaces/joe/secrets')).status).toBe(403);

      await printed(alice.kubectl('delete rolebinding bob-views -n joe'));
      expect(await listAccounts(bob)).toBe(403);
    });

    it("authenticates the builder's token", async () => {
      const account = (await alice.get('/api/v1/namespaces/joe/serviceaccounts/builder')).body;
      const { name } = account.secrets.find(({ name }) => name.startsWith('builder-token-'));
      const encoded = await printed(alice.kubectl(`get secret ${name} -n joe -o jsonpath={.data.token}`));
      builder = new Client(alice.endpoint, { token: atob(encoded) });
      expect(await whoIs(builder)).toMatchObject({ metadata: { name: 'system:serviceaccount:joe:builder' } });
    });
  });

  return async function expectNothingLost() {
    expect(await whoIs(builder)).toMatchObject({ metadata: { name: 'system:serviceaccount:joe:builder' } });
    expect([await listAccounts(alice), await listAccounts(bob)]).toEqual([200, 403]);
    expect(
      (await alice.get('/api/v1/namespaces/joe/secrets')).body.items.map(({ data }) => data?.token),
    ).toContain(btoa(builder.token));
    expect(await whoIs(await postern.login('bob', 'bob-password'))).toMatchObject({
      metadata: { name: 'bob' },
    });
  };
}
