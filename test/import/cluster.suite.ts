import { readdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { aggregate, covers } from '@postern/rbac';
import { eventually, startKubernetesApi, use } from '@postern/testing';
import {
  RBAC,
  USERS,
  binding,
  create,
  group,
  may,
  read,
  role,
  rule,
  storedGroup,
  user,
} from '../policy/objects.js';
import { runImport } from './run-import.js';
import { questionsAbout, verdictsOf } from './verdicts.js';

const MANIFESTS = process.env.IMPORT_MANIFESTS ?? fileURLToPath(new URL('manifests', import.meta.url));
const SAMPLE = Number(process.env.IMPORT_QUESTIONS ?? 500);

// Postern's defaults allow these two things, Kubernetes' do not, and the import reports both.
const isDedicatedAdmin = ({ cluster, groups }) =>
  !cluster && ['dedicated-admins', 'system:serviceaccounts:dedicated-admin'].includes(groups[0]);
const writesEndpoints = ({ cluster, resourceAttributes: { resource, verb } = {} }) =>
  !cluster && resource === 'endpoints' && !['get', 'list', 'watch'].includes(verb);

export function fromCluster(stack) {
  const cluster = use(startKubernetesApi);
  const from = async (client = cluster.admin) => `--from-kubeconfig ${await client.kubeconfig()}`;

  async function isAggregated() {
    const { items } = await read(cluster.admin, `${RBAC}/clusterroles`);
    const wanted = aggregate(items);
    return items.every(({ metadata, rules }) => covers(rules ?? [], wanted.get(metadata.name) ?? []));
  }

  beforeAll(async () => {
    const texts = await Promise.all(
      (await readdir(MANIFESTS)).map((name) => readFile(join(MANIFESTS, name), 'utf8')),
    );
    for (const [, name] of texts.join('\n').matchAll(/\bnamespace: ([\w-]+)/g))
      await cluster.admin.post('/api/v1/namespaces', { metadata: { name } });
    // With Debian's old kubectl, these files fail the validation on the client.
    await cluster.admin.kubectl(`apply --validate=false -f ${MANIFESTS}`);
    await cluster.startControllers();
    await eventually(isAggregated);
  }, 240_000);

  it('leaves out the control plane and the reserved projects, says so, and writes nothing in a dry run', async () => {
    const head = await stack.head();
    const { code, about, why, written } = await runImport(stack.admin, `${await from()} --dry-run`);
    expect([code, await stack.head()]).toEqual([3, head]);
    expect(written.filter((each) => /kube-|system:controller|system:node$|^update/.test(each))).toEqual([]);
    expect(about('omitted')).toContain('ClusterRoleBinding system:kube-scheduler');
    expect(about('skipped')).toContainEqual(expect.stringMatching(/^RoleBinding kube-system\//));
    expect([about('refused'), about('different')]).toEqual([[], ['ClusterRole admin', 'ClusterRole edit']]);
    expect(why('ClusterRole edit')).toMatch(/allows more: \[[a-z, ]+ on endpoints\]$/);
    expect(about('note')).toContain('ClusterRoleBinding self-provisioners');
  });

  it(
    'gives the same verdicts as the cluster',
    async () => {
      const { about } = await runImport(stack.admin, `${await from()} --include-reserved --yes`);
      expect(about('refused')).toEqual([]);
      const questions = await questionsAbout(cluster.admin, SAMPLE);
      const [theirs, ours] = await Promise.all(
        [cluster.admin, stack.admin].map((each) => verdictsOf(each, questions)),
      );
      const allowed = theirs.filter(Boolean).length;
      const differences = questions.flatMap((each, index) =>
        theirs[index] === ours[index] ? [] : { ...each, cluster: theirs[index] },
      );
      const unexplained = differences.filter((each) => !isDedicatedAdmin(each) && !writesEndpoints(each));
      if (process.env.IMPORT_QUESTIONS)
        process.stderr.write(
          `${questions.length} questions, ${allowed} allowed, ${differences.length} differences, ` +
            `${differences.filter(isDedicatedAdmin).length} of dedicated administrators, ${unexplained.length} unexplained\n`,
        );
      expect(unexplained).toEqual([]);
      expect(Math.min(allowed, questions.length - allowed)).toBeGreaterThan(50);
    },
    Math.max(120_000, SAMPLE * 10),
  );

  it('appends no event when it is run again', async () => {
    const head = await stack.head();
    const { written, about } = await runImport(stack.admin, `${await from()} --include-reserved --yes`);
    expect([written, about('refused'), await stack.head()]).toEqual([[], [], head]);
  });

  it('takes what was added to a default, and reports what was taken from one', async () => {
    const reader = await read(cluster.admin, `${RBAC}/clusterroles/system:auth-delegator`);
    await cluster.admin.put(`${RBAC}/clusterroles/system:auth-delegator`, {
      ...reader,
      rules: [reader.rules[0], rule('get', 'nodes')],
    });
    await cluster.admin.patch(`${RBAC}/clusterrolebindings/system:public-info-viewer`, {
      subjects: [group('system:authenticated'), user('max')],
    });

    const { code, written, why } = await runImport(stack.admin, `${await from()} --include-reserved --yes`);
    expect(written).toEqual([
      'update ClusterRole system:auth-delegator',
      'update ClusterRoleBinding system:public-info-viewer',
    ]);
    const { subjects } = await read(stack.admin, `${RBAC}/clusterrolebindings/system:public-info-viewer`);
    expect(subjects.map(({ name }) => name)).toEqual([
      'system:authenticated',
      'system:unauthenticated',
      'max',
    ]);
    expect(code).toBe(3);
    expect(why('ClusterRoleBinding system:public-info-viewer')).toContain(
      'does not name Group system:unauthenticated',
    );
    expect(why('ClusterRole system:auth-delegator')).toContain(
      'allows more: [create on subjectaccessreviews',
    );
  });

  it("takes one project with its admin's rights, through a credential plugin, and lists what it may not read", async () => {
    await cluster.admin.create('/api/v1/namespaces', { metadata: { name: 'dairy' } });
    await create(
      cluster.admin,
      binding('dairy/owner', 'admin', user('user')),
      binding('dairy/ned', 'view', user('ned')),
    );
    const original = await cluster.user.kubeconfig();
    const config = JSON.parse(await readFile(original, 'utf8'));
    const print = `console.log(JSON.stringify({ ...JSON.parse(process.env.KUBERNETES_EXEC_INFO), status: { token: process.env.TOKEN } }))`;
    const env = [{ name: 'TOKEN', value: cluster.user.token }];
    config.users[0].user = {
      exec: {
        apiVersion: 'client.authentication.k8s.io/v1',
        command: process.execPath,
        args: ['-e', print],
        env,
      },
    };
    const kubeconfig = join(dirname(original), 'with-plugin');
    await writeFile(kubeconfig, JSON.stringify(config));

    const { code, about } = await runImport(
      stack.admin,
      `--from-kubeconfig ${kubeconfig} --from-context test --project dairy --yes`,
    );
    expect([code, about('refused')]).toEqual([1, ['all clusterroles', 'all clusterrolebindings']]);
    expect(await may(await stack.user('ned'), 'list pods in dairy')).toBe(true);
    expect((await stack.admin.postern(`import ${await from(cluster.user)} --dry-run`)).stderr).toContain(
      'name them with --project',
    );
  });

  it("reads OpenShift's groups, and misses a deleted self-provisioners", async () => {
    for (const [kind, plural] of [
      ['User', 'users'],
      ['Identity', 'identities'],
      ['Group', 'groups'],
    ]) {
      const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
      await cluster.admin.create('/apis/apiextensions.k8s.io/v1/customresourcedefinitions', {
        metadata: { name: `${plural}.user.openshift.io` },
        spec: {
          group: 'user.openshift.io',
          scope: 'Cluster',
          names: { plural, kind },
          versions: [{ name: 'v1', served: true, storage: true, schema }],
        },
      });
      await eventually(async () => (await cluster.admin.get(`${USERS}/${plural}`)).status === 200);
    }
    await create(
      cluster.admin,
      storedGroup('milkers', ['ola']),
      role('churn', [rule('get', 'churns')]),
      binding('dairy/milkers', 'churn', group('milkers')),
    );

    await create(cluster.admin, storedGroup('dedicated-admins', ['pam']));
    const whole = await runImport(stack.admin, `${await from()} --dry-run`);
    expect(whole.why('ClusterRoleBinding self-provisioners')).toContain('the source has deleted it');
    expect(whole.why('Group dedicated-admins')).toContain('gives it more rights than it has in the source');
    const { written } = await runImport(stack.admin, `${await from()} --project dairy --yes`);
    expect(written).toEqual([
      'create Group milkers',
      'create ClusterRole churn',
      'create RoleBinding dairy/milkers',
    ]);
    expect(await may(await stack.user('ola'), 'get churns in dairy')).toBe(true);
  });

  it('never writes to a cluster', async () => {
    const { code, stderr } = await cluster.admin.postern(`import ${await from(stack.admin)} --yes`);
    expect([code, stderr]).toEqual([2, expect.stringContaining('is not Postern')]);
  });
}
