import { needs } from '@postern/testing';
import { callsOfOc } from './oc-calls.js';
import { RBAC, create, may, namesIn, newProject, storedGroup } from './objects.js';

const printedBy = (program) => async (client, line) => {
  const { code, stdout, stderr } = await client[program](line);
  if (code !== 0) throw new Error(`${program} ${line}: ${stdout}${stderr}`);
  return stdout;
};

/** The commands that only `oc` has. */
function ofOc(stack, oc, project) {
  const inProject = (line) => oc(joe, `${line} -n ${project}`);
  const viewer = (client) => may(client, `list pods in ${project}`);
  let joe;

  beforeAll(async () => {
    joe = await stack.user(`${project}-owner`);
  });

  it('new-project, project, projects and describe project', async () => {
    expect(await oc(joe, `new-project ${project} --display-name=Sandbox`)).toContain(project);
    expect(await oc(joe, `project ${project}`)).toContain(project);
    expect(await oc(joe, 'projects')).toContain(project);
    expect(await oc(joe, `describe project ${project}`)).toContain('Sandbox');
    await expect(oc(joe, 'new-project kube-mine')).rejects.toThrow('cannot request a project starting with');
  });

  it('add-role-to-user, who-can and remove-role-from-user', async () => {
    const alice = await stack.certified('alice');
    await inProject('adm policy add-role-to-user admin alice');
    expect(await namesIn(joe, `${RBAC}/namespaces/${project}/rolebindings`)).toContain('admin-0');
    expect(await inProject('adm policy who-can delete secrets')).toMatch(/alice[^]*system:masters/);
    expect(await viewer(alice)).toBe(true);
    await inProject('adm policy remove-role-from-user admin alice');
    expect(await viewer(alice)).toBe(false);
    await expect(inProject('adm policy add-role-to-user cluster-admin alice')).rejects.toThrow(
      'not currently held',
    );
  });

  it.each([
    ['adm policy add-role-to-user view bob', 'remove-user bob', 'bob', []],
    ['adm policy add-role-to-group view qa', 'remove-role-from-group view qa', 'tess', ['qa']],
    [
      'policy add-role-to-user view -z robot',
      'remove-role-from-user view -z robot',
      `system:serviceaccount:${project}:robot`,
      [],
    ],
    [
      'policy add-role-to-user view system:serviceaccount:top-secret:robot',
      'remove-user system:serviceaccount:top-secret:robot',
      'system:serviceaccount:top-secret:robot',
      [],
    ],
    [
      'policy add-role-to-group view system:serviceaccounts',
      'remove-group system:serviceaccounts',
      'any',
      ['system:serviceaccounts'],
    ],
    [
      'policy add-role-to-group edit system:serviceaccounts:managers',
      'remove-group system:serviceaccounts:managers',
      'any',
      ['system:serviceaccounts:managers'],
    ],
  ])('%s, then %s', async (add, remove, name, groups) => {
    const client = await stack.certified(name, groups);
    await inProject(add);
    expect(await viewer(client)).toBe(true);
    await inProject(`adm policy ${remove}`);
    expect(await viewer(client)).toBe(false);
  });

  it('a dedicated administrator adds and removes the cluster role dedicated-reader', async () => {
    const [dedicated, rita] = [
      await stack.certified('dee', ['dedicated-admins']),
      await stack.certified('rita'),
    ];
    await oc(dedicated, 'adm policy add-cluster-role-to-user dedicated-reader rita');
    expect(await viewer(rita)).toBe(true);
    await oc(dedicated, 'adm policy remove-cluster-role-from-user dedicated-reader rita');
    expect(await viewer(rita)).toBe(false);
  });
}

/** The commands that `oc` shares with `kubectl`. */
function ofBoth(stack, program) {
  const run = printedBy(program);
  const project = `joe-${program}`;
  let joe, dedicated;

  beforeAll(async () => {
    [joe, dedicated] = [await stack.user('joe'), await stack.certified('dee', ['dedicated-admins'])];
    await newProject(joe, project);
  });

  it('describe shows a dedicated administrator the cluster roles and their bindings', async () => {
    const described = await run(dedicated, 'describe clusterrole.rbac');
    for (const name of [
      'admin',
      'basic-user',
      'cluster-admin',
      'cluster-status',
      'edit',
      'self-provisioner',
      'view',
    ]) {
      expect(described).toMatch(new RegExp(`^Name: +${name}$`, 'm'));
    }
    expect(await run(dedicated, 'describe clusterrolebinding.rbac')).toMatch(
      /Name: +self-provisioner\n[^]*?Group +system:authenticated:oauth/,
    );
    expect(
      await run(
        dedicated,
        'describe clusterrole/dedicated-admins-cluster clusterrole/dedicated-admins-project',
      ),
    ).toMatch(/groups.user.openshift.io .*create[^]*resourcequotas .*create/);
  });

  it("describe shows a project's bindings", async () => {
    const described = (await run(joe, `describe rolebinding.rbac -n ${project}`)).replace(/\s+/g, ' ');
    for (const part of [
      'Name: admin Labels: <none> Annotations: <none> Role: Kind: ClusterRole Name: admin',
      'User joe',
      'openshift.io/description: Allows deploymentconfigs in this namespace to rollout pods in this namespace.',
      `ServiceAccount deployer ${project}`,
      `ServiceAccount builder ${project}`,
      `Group system:serviceaccounts:${project}`,
    ]) {
      expect(described).toContain(part);
    }
  });

  it('create role, create rolebinding and auth can-i', async () => {
    const client = await stack.user(`reader-${program}`);
    await create(stack.admin, storedGroup(project, [`reader-${program}`]));
    await run(joe, `create role pods --verb get --resource pods -n ${project}`);
    await run(joe, `create rolebinding pods --role pods --group ${project} -n ${project}`);
    expect(await run(client, `auth can-i get pods -n ${project}`)).toBe('yes\n');
    expect(await run(client, `auth can-i --list -n ${project}`)).toMatch(/^pods +\[\] +\[\] +\[get\]$/m);
    await expect(run(client, `auth can-i list pods -n ${project}`)).rejects.toThrow(/: no\n/);
  });

  it('get projects, and delete project, which waits until it is gone', async () => {
    expect(await run(joe, 'get projects')).toMatch(
      new RegExp(`^NAME +DISPLAY NAME +STATUS\n${project} +${project} +Active\n$`),
    );
    await run(joe, `delete project ${project}`);
    expect((await stack.admin.get(`/api/v1/namespaces/${project}`)).status).toBe(404);
  });
}

export function commands(stack) {
  describe("oc's calls", () => ofOc(stack, callsOfOc, 'called'));
  needs('kubectl').describe('kubectl', () => ofBoth(stack, 'kubectl'));
  needs('oc').describe('oc', () => {
    describe('alone', () => ofOc(stack, printedBy('oc'), 'typed'));
    describe('like kubectl', () => ofBoth(stack, 'oc'));
  });
}
