import { eventually } from '@postern/testing';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const BINDINGS = `${RBAC}/namespaces/repro/rolebindings`;

const binding = (name, role, kind, subject, metadata = {}) => ({
  metadata: { name, ...metadata },
  roleRef: { kind: 'ClusterRole', name: role },
  subjects: [{ kind, name: subject }],
});

export function plainAnswersSuite(stack) {
  describe("a project admin's commands", () => {
    let rita;
    const bindingOf = async (user) =>
      (await stack.admin.get(BINDINGS)).body.items.find(({ subjects }) => subjects[0].name === user);

    beforeAll(async () => {
      rita = await stack.user('rita');
      await rita.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: 'repro' } });
      await stack.admin.create('/api/v1/namespaces', { metadata: { name: 'vault' } });
    });

    it('grant keeps a reason, and says that it removed an expiry', async () => {
      await rita.postern(['grant', 'view', 'temp', '-n', 'repro', '--for', '1w', '--reason', ' An audit ']);
      const { name, annotations } = (await bindingOf('temp')).metadata;
      expect(await rita.postern('grant view temp -n repro')).toEqual({
        code: 0,
        stdout:
          `Granted "view" in project "repro" to user "temp" (RoleBinding ${name}). ` +
          `Its expiry (${annotations['postern.io/expires-at']}) was removed, so it is now permanent.\n`,
        stderr: '',
      });
      expect((await bindingOf('temp')).metadata.annotations).toEqual({ 'postern.io/reason': 'An audit' });
    });

    it('grant leaves a binding from an access request as it was approved', async () => {
      const annotations = {
        'postern.io/expires-at': '2999-01-01T00:00:00Z',
        'postern.io/access-request': 'a',
      };
      const approved = await rita.create(
        BINDINGS,
        binding('approved', 'view', 'User', 'asker', { annotations }),
      );
      expect((await rita.postern('grant view asker -n repro')).stdout).toMatch(
        /RoleBinding view-asker-\w+\)\.\n$/,
      );
      expect((await rita.get(`${BINDINGS}/approved`)).body).toEqual(approved);
    });

    it('revoke says how someone still has the role', async () => {
      await stack.admin.create('/apis/user.openshift.io/v1/groups', {
        metadata: { name: 'devs' },
        users: ['bob'],
      });
      for (const each of [
        binding('own', 'edit', 'User', 'bob'),
        binding('devs', 'edit', 'Group', 'devs'),
        binding('lead', 'admin', 'User', 'bob'),
        binding('smaller', 'view', 'User', 'bob'),
      ])
        await rita.create(BINDINGS, each);
      await stack.admin.create(`${RBAC}/clusterrolebindings`, binding('secret-name', 'edit', 'User', 'bob'));

      const { code, stdout, stderr } = await rita.postern('revoke edit bob -n repro');
      expect([code, stdout]).toEqual([
        0,
        'Revoked "edit" in project "repro" from user "bob" (RoleBinding own).\n',
      ]);
      expect(stderr.trimEnd().split('\n').sort()).toEqual([
        'Warning: user "bob" may still create configmaps in project "repro", through a ClusterRoleBinding that you may not read',
        'Warning: user "bob" still has "edit" in project "repro", through the group "devs" (RoleBinding devs)',
        'Warning: user "bob" still has the rights of "edit" in project "repro" as "admin", through RoleBinding lead',
      ]);
    });

    it('revoke does not take a disabled user for one who has lost the role', async () => {
      const disabled = '/apis/postern.io/v1/disabledusers';
      await rita.create(BINDINGS, binding('own', 'edit', 'User', 'bob'));
      await stack.admin.create(disabled, { metadata: { name: 'bob' } });
      const { stderr } = await rita.postern('revoke edit bob -n repro');
      await stack.admin.delete(`${disabled}/bob`);
      expect(stderr).toBe(
        'Warning: user "bob" is disabled, and may still have "edit" in project "repro" in another way; postern access lists what they keep\n',
      );
    });

    it('leave no refusal in the audit log', async () => {
      const refusals = () =>
        stack.logs
          .split('\n')
          .filter((line) => line.includes('"request-refused"') && line.includes('"rita"'));
      // Lines are written in order, so a real refusal comes after any false one.
      await rita.get('/api/v1/namespaces/vault/secrets');
      await eventually(() => refusals().some((line) => line.includes('vault')));
      expect(refusals()).toHaveLength(1);
    });

    it('name a typo, with the nearest match that the caller may see', async () => {
      const [whoCan, own, others, grant, why] = await Promise.all([
        stack.admin.postern('who-can get secrets -n rpero'),
        rita.postern('grant view bob -n rpero'),
        rita.postern('can-i get pods -n vualt'),
        rita.postern('grant veiw bob -n repro'),
        rita.postern('why get secrtes -n repro'),
      ]);
      expect(whoCan.stderr).toContain('Warning: there is no project "rpero"; did you mean "repro"?\n');
      expect(own.stderr).toContain('Warning: you can see no project "rpero"; did you mean "repro"?\n');
      expect(others).toEqual({ code: 1, stdout: 'no\n', stderr: '' });
      expect(grant).toEqual({
        code: 1,
        stdout: '',
        stderr: 'postern: there is no cluster role "veiw"; did you mean "view"?\n',
      });
      expect(why.stderr).toBe(
        'Warning: "secrtes" is not a resource that Postern knows; did you mean "secrets"?\n',
      );
      expect(why.stdout).toMatch(/^no: /);
      expect(why.stdout).not.toContain('cluster-admin');
    });

    it('get a warning for a misspelt expiry annotation', async () => {
      const annotations = { 'postern.io/expire-at': '2999-01-01T00:00:00Z' };
      const { status, headers } = await rita.post(
        BINDINGS,
        binding('typo', 'view', 'User', 'zed', { annotations }),
      );
      expect(status).toBe(201);
      expect(headers.warning).toMatch(/postern.io\/expire-at.* has no effect.* did you mean .*expires-at/);
    });
  });
}
