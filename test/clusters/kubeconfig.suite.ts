import { readFile, writeFile } from 'node:fs/promises';
import { eventually, needs } from '@postern/testing';
import { parse } from 'yaml';
import { printed } from '../running/main-job.js';
import { RBAC } from './world.js';

export function kubeconfigSuite(world) {
  const host = () => new URL(world.stack.url).host;
  const contextOf = (user) => `${user}@${host()}/clusters/east`;
  const configOf = async (client) => parse(await readFile(await client.kubeconfig(), 'utf8'));

  describe('commands that name a cluster', () => {
    it('grant nothing if --cluster is mistaken for --on', async () => {
      const { admin } = world.stack;
      expect(await admin.postern('grant edit kubeconfig-mia --cluster east')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('for one cluster, use --on east'),
      });
      expect((await admin.get(`${RBAC}/clusterrolebindings`)).text).not.toContain('kubeconfig-mia');
    });

    it('report no loss of access when all projects are selected', async () => {
      expect(await world.stack.admin.postern('cluster select east --all-projects')).toMatchObject({
        code: 0,
        stderr: 'Every user project gets a namespace there.\n',
      });
    });
  });

  needs('kubectl').describe('postern kubeconfig', () => {
    it("adds contexts without a secret, in which kubectl and Postern's own commands work", async () => {
      const kim = await world.project('kubeconfig-shop', 'kim');
      const context = ['--context', contextOf('kim')];
      expect(await printed(kim.postern('kubeconfig -n kubeconfig-shop'))).toContain(contextOf('kim'));
      const { users, contexts, 'current-context': current } = await configOf(kim);
      expect({ current, added: users.slice(1) }).toEqual({
        current: 'test',
        added: [
          { name: `kim@${host()}`, user: { exec: expect.objectContaining({ provideClusterInfo: true }) } },
        ],
      });
      expect(new Set(contexts.slice(1).map(({ context }) => context.user))).toEqual(
        new Set([`kim@${host()}`]),
      );

      await eventually(() => printed(kim.kubectl([...context, 'create', 'configmap', 'made'])));
      expect((await world.east.admin.get('/api/v1/namespaces/kubeconfig-shop/configmaps/made')).status).toBe(
        200,
      );

      await printed(kim.postern(['grant', 'view', 'kubeconfig-ben', ...context]));
      const { items } = (await kim.get(`${RBAC}/namespaces/kubeconfig-shop/rolebindings`)).body;
      expect(items.flatMap(({ subjects }) => subjects.map(({ name }) => name))).toContain('kubeconfig-ben');

      await printed(kim.postern(['new-project', 'kubeconfig-next', ...context]));
      expect((await world.east.admin.get('/api/v1/namespaces/kubeconfig-next')).status).toBe(200);

      await printed(kim.postern(['logout', ...context]));
      expect((await kim.get('/apis/user.openshift.io/v1/users/~')).status).toBe(401);
    });

    it("logs in at a cluster's address, for all contexts at once", async () => {
      const lou = await world.project('kubeconfig-login', 'lou');
      const typo = await lou.postern(['login', `${world.stack.url}/clusters/eats`, '--token', lou.token]);
      expect(typo).toMatchObject({
        code: 0,
        stderr: expect.stringContaining('no grant on a cluster "eats"'),
      });
      const east = await lou.postern(['login', `${world.stack.url}/clusters/east`, '--token', lou.token]);
      expect(east).toMatchObject({ code: 0, stderr: '' });
      expect(await configOf(lou)).toMatchObject({
        'current-context': contextOf('lou'),
        users: [{ name: 'test' }, { name: `lou@${host()}` }],
      });

      const { stderr } = await lou.postern('kubeconfig');
      expect(stderr).toContain(`"lou@${host()}/clusters/eats" leads to a cluster that is gone`);
      expect(await readFile(await lou.kubeconfig(), 'utf8')).not.toMatch(
        /name: lou@[^/\n]*\n *user:\n *token/,
      );
      const file = `${await lou.kubeconfig()}.printed`;
      await writeFile(file, await printed(lou.postern('kubeconfig -o yaml -n kubeconfig-login')));
      expect(await readFile(file, 'utf8')).not.toContain('sha256~');
      await eventually(() => printed(lou.kubectl(['--kubeconfig', file, 'get', 'configmaps'])));
    });

    it('never gives the plugin a credential that is not a login', async () => {
      const root = await world.stack.certified('system:admin', ['system:masters']);
      await world.grant('cluster-reader', 'kubeconfig-scoped');
      const scoped = await world.stack.user('kubeconfig-scoped', ['role:cluster-admin:*:!']);
      for (const [name, caller] of Object.entries({ 'system:admin': root, 'kubeconfig-scoped': scoped })) {
        expect(await caller.postern('kubeconfig')).toMatchObject({
          code: 0,
          stderr: expect.stringContaining('the user entry "test"'),
        });
        const { users, contexts } = await configOf(caller);
        expect(users).toHaveLength(1);
        expect(contexts).toContainEqual({
          name: contextOf(name),
          context: expect.objectContaining({ user: 'test' }),
        });
      }
      expect(await root.postern('kubeconfig -o yaml')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('"system:admin" cannot log in'),
      });
      const { users } = JSON.parse(
        await printed(root.postern('kubeconfig -o json --as kubeconfig-scoped --web')),
      );
      expect(users).toMatchObject([
        {
          user: {
            exec: { command: 'postern', args: ['credential', '--web', world.stack.url, 'kubeconfig-scoped'] },
          },
        },
      ]);
    });
  });
}
