import { eventually } from '@postern/testing';
import { RBAC } from './world.js';

const NAMESPACES = '/api/v1/namespaces';
const ADMISSION = '/apis/admissionregistration.k8s.io/v1';
const EAST = '/apis/postern.io/v1/clusters/east';
const COPIES = '?labelSelector=postern.io/role-copy';
const POD_SECURITY = 'pod-security.kubernetes.io/enforce';

const readPods = { verbs: ['list'], apiGroups: [''], resources: ['pods'] };
const withoutDigest = (name) => name.replace(/:[0-9a-f]{40}/, '');

/** What the `clusters` service keeps in a cluster. */
export function syncSuite(world) {
  const postern = () => world.stack.admin;
  const east = () => world.east.admin;
  const status = async () => (await postern().get(EAST)).body.status;
  const drift = async () => ((await status()).drift ?? []).join('\n');
  const lastRepair = async () =>
    (await status()).conditions.find(({ type }) => type === 'DriftRepaired').message;

  const namespace = async (name) => (await east().get(`${NAMESPACES}/${name}`)).body;
  const bindingsPath = (project) => `${RBAC}/namespaces/${project}/rolebindings`;
  const bindings = async (project) => (await east().get(bindingsPath(project) + COPIES)).body.items;
  const bindingOf = (project, role) =>
    eventually(async () => {
      const found = await bindings(project);
      return found.find(({ metadata }) => withoutDigest(metadata.name) === `postern:${role}`) ?? false;
    });
  const labelProject = (name, value) =>
    postern().patch(`${NAMESPACES}/${name}`, { metadata: { labels: { 'postern.io/kubernetes': value } } });
  const listPods = (user, project) => world.on('east', user).get(`${NAMESPACES}/${project}/pods`);
  const isGone = async (client, name) => (await client.get(`${NAMESPACES}/${name}`)).status === 404;

  async function grantLocalRole(project, name, user, rules = [readPods]) {
    await postern().create(`${RBAC}/namespaces/${project}/roles`, { metadata: { name }, rules });
    const subjects = [{ kind: 'User', name: user }];
    await postern().create(bindingsPath(project), {
      metadata: { name },
      roleRef: { kind: 'Role', name },
      subjects,
    });
  }

  describe('namespaces and role copies', () => {
    let admin, guest;
    beforeAll(async () => {
      [admin, guest] = await Promise.all([world.project('sync'), world.stack.user('sync-guest')]);
    });

    it('gives a project a namespace, whose bindings name no person', async () => {
      const { uid } = (await postern().get(`${NAMESPACES}/sync`)).body.metadata;
      expect((await namespace('sync')).metadata.labels).toEqual({
        'kubernetes.io/metadata.name': 'sync',
        'postern.io/created-for': uid,
        'postern.io/project-uid': uid,
        [POD_SECURITY]: 'baseline',
      });
      for (const role of ['view', 'edit', 'admin', 'dedicated-admins-project']) await bindingOf('sync', role);
      const found = await bindings('sync');
      const roles = found.map(({ roleRef }) => withoutDigest(roleRef.name));
      expect(roles).toEqual(expect.arrayContaining(['view', 'edit', 'admin']));
      expect(roles.filter((role) => /system:|basic-user|self-/.test(role))).toEqual([]);
      const subjects = found.flatMap(({ subjects }) => subjects.map(({ kind, name }) => `${kind} ${name}`));
      expect([...new Set(subjects.map(withoutDigest))]).toEqual([`Group postern:project:${uid}`]);
    });

    it('has a new role ready for the very next request, and names one that it does not copy', async () => {
      const resourceNames = Array.from({ length: 1_000 }, (_, index) => `${index}`.padEnd(140, 'x'));
      await grantLocalRole('sync', 'huge', 'sync-guest', [readPods, { ...readPods, resourceNames }]);
      const refused = await listPods(guest, 'sync');
      expect([refused.status, refused.headers.warning]).toEqual([403, expect.stringContaining('128 KiB')]);

      await grantLocalRole('sync', 'Pod reader?', 'sync-guest');
      expect((await listPods(guest, 'sync')).status).toBe(200);
      await postern().delete(`${bindingsPath('sync')}/huge`);
    });

    it('copies a cluster binding into each namespace, and no binding for another cluster', async () => {
      for (const name of ['sync-here', 'sync-elsewhere'])
        await postern().create(`${RBAC}/clusterroles`, { metadata: { name }, rules: [readPods] });
      await world.grant('sync-elsewhere', 'sync-nobody', 'sync', { 'postern.io/clusters': 'west' });
      const grant = await world.grant('sync-here', 'sync-nobody');
      await bindingOf('sync', 'sync-here');
      const clusterWide = (await east().get(`${RBAC}/clusterrolebindings${COPIES}`)).text;
      expect(clusterWide).toContain('postern:cluster-reader:');
      expect(clusterWide).not.toContain('sync-');
      expect(JSON.stringify(await bindings('sync'))).not.toContain('sync-elsewhere');
      await postern().delete(grant);
    });

    it('undoes what someone changes in the cluster, and says so', async () => {
      const view = await bindingOf('sync', 'view');
      const edit = await bindingOf('sync', 'edit');
      const admins = await bindingOf('sync', 'admin');
      const at = ({ metadata }) => `${bindingsPath('sync')}/${metadata.name}`;
      const role = `${RBAC}/clusterroles/${(await bindingOf('sync', 'sync-here')).roleRef.name}`;
      const policy = `${ADMISSION}/validatingadmissionpolicybindings/postern-subjects-warning`;
      const account = `${RBAC}/namespaces/postern-system/roles/postern:account`;
      const state = async () => ({
        bindings: (await bindings('sync')).map(({ metadata, roleRef, subjects }) => [
          metadata.name,
          roleRef,
          subjects,
        ]),
        level: (await namespace('sync')).metadata.labels[POD_SECURITY],
        rules: (await east().get(role)).body.rules,
        policy: (await east().get(policy)).body.spec,
        account: (await east().get(account)).body.rules,
      });
      const before = await state();

      const forged = { metadata: { name: 'extra', labels: view.metadata.labels }, subjects: view.subjects };
      const responses = await Promise.all([
        east().patch(at(view), { subjects: [...view.subjects, { kind: 'User', name: 'user' }] }),
        east().patch(at(admins), { metadata: { labels: null } }),
        east().delete(at(edit)),
        east().post(bindingsPath('sync'), { ...forged, roleRef: edit.roleRef }),
        east().patch(`${NAMESPACES}/sync`, { metadata: { labels: { [POD_SECURITY]: null } } }),
        east().patch(role, { rules: [{ ...readPods, verbs: ['*'] }] }),
        east().patch(policy, { spec: { matchResources: { objectSelector: { matchLabels: { a: 'b' } } } } }),
        east().patch(account, { rules: [...before.account, readPods] }),
      ]);
      expect(responses.filter(({ status }) => status >= 300)).toEqual([]);
      await eventually(async () => expect(await state()).toEqual(before));

      await east().delete(policy);
      await eventually(async () =>
        expect(await lastRepair()).toBe(
          'ValidatingAdmissionPolicyBinding postern-subjects-warning was deleted',
        ),
      );
      expect((await east().get(policy)).body.spec).toEqual(before.policy);
    });

    it('adopts a namespace only for a labelled project, and never deletes it', async () => {
      await east().create(NAMESPACES, { metadata: { name: 'sync-theirs' } });
      const before = await namespace('sync-theirs');
      await admin.create('/apis/project.openshift.io/v1/projectrequests', {
        metadata: { name: 'sync-theirs' },
      });
      const refused = await listPods(admin, 'sync-theirs');
      expect([refused.status, refused.headers.warning]).toEqual([
        403,
        expect.stringContaining('was not made for'),
      ]);
      expect([await namespace('sync-theirs'), await bindings('sync-theirs')]).toEqual([before, []]);

      await labelProject('sync-theirs', 'true');
      expect((await listPods(admin, 'sync-theirs')).status).toBe(200);
      await labelProject('sync-theirs', null);
      expect((await listPods(admin, 'sync-theirs')).status).toBe(403);
      await eventually(async () => expect(await bindings('sync-theirs')).toEqual([]));

      await labelProject('sync-theirs', 'true');
      await bindingOf('sync-theirs', 'admin');
      await admin.delete('/apis/project.openshift.io/v1/projects/sync-theirs');
      await eventually(() => isGone(postern(), 'sync-theirs'));
      const { metadata, status } = await namespace('sync-theirs');
      expect([metadata.labels, status.phase]).toEqual([before.metadata.labels, 'Active']);
      expect(await bindings('sync-theirs')).toEqual([]);
    });

    it('creates no namespace whose accounts would inherit a binding of the cluster', async () => {
      await east().create(`${RBAC}/clusterrolebindings`, {
        metadata: { name: 'left-behind' },
        roleRef: { kind: 'ClusterRole', name: 'cluster-admin' },
        subjects: [{ kind: 'ServiceAccount', namespace: 'sync-operator', name: 'default' }],
      });
      // The watch brings a later binding's event later, and its repair shows that it has come.
      const { items } = (await east().get(`${RBAC}/clusterrolebindings${COPIES}`)).body;
      const later = `${RBAC}/clusterrolebindings/${items.find(({ roleRef }) => roleRef.name === 'view').metadata.name}`;
      await east().delete(later);
      await eventually(async () => (await east().get(later)).status === 200);

      await admin.create('/apis/project.openshift.io/v1/projectrequests', {
        metadata: { name: 'sync-operator' },
      });
      const { status, headers } = await listPods(admin, 'sync-operator');
      expect([status, headers.warning]).toEqual([
        403,
        expect.stringContaining('rights of a binding in the cluster'),
      ]);
      expect(await isGone(east(), 'sync-operator')).toBe(true);

      await east().delete(`${RBAC}/clusterrolebindings/left-behind`);
      await bindingOf('sync-operator', 'admin');
    });

    it('catches up after an outage, and leaves the namespace of a project that is absent', async () => {
      const { labels } = (await namespace('sync')).metadata;
      const { metadata, ...binding } = await bindingOf('sync', 'view');
      await world.withoutService(async () => {
        await admin.create('/apis/project.openshift.io/v1/projectrequests', {
          metadata: { name: 'sync-missed' },
        });
        await east().delete(`${bindingsPath('sync')}/${metadata.name}`);
        await east().create(NAMESPACES, { metadata: { name: 'sync-absent', labels } });
        await east().create(bindingsPath('sync-absent'), {
          ...binding,
          metadata: { name: metadata.name, labels: metadata.labels },
        });
      });
      await bindingOf('sync-missed', 'admin');
      await bindingOf('sync', 'view');
      await eventually(
        async () => !(await namespace('sync-absent')).metadata.labels['postern.io/project-uid'],
      );
      expect([(await namespace('sync-absent')).status.phase, await bindings('sync-absent')]).toEqual([
        'Active',
        [],
      ]);
    });

    it("gives new projects a namespace, however large another project's own bindings are", async () => {
      // In the cluster's JSON, each is 1.5 MB.
      const annotations = { filler: '<'.repeat(250_000) };
      const metadata = { generateName: 'large-', labels: { large: 'true' }, annotations };
      const roleRef = { kind: 'ClusterRole', name: 'view' };
      const create = () => world.on('east', admin).post(bindingsPath('sync'), { metadata, roleRef });
      for (let count = 0; count < 12; count++) expect((await create()).status).toBe(201);
      // A changed spec makes the service list the bindings anew.
      await postern().patch(EAST, { spec: { paused: true } });
      await postern().patch(EAST, { spec: { paused: false } });
      await world.project('sync-after-large', 'sync-admin');
      await east().delete(`${bindingsPath('sync')}?labelSelector=large`);
    });

    it('changes nothing while paused, says what it would change, and then catches up', async () => {
      await world.project('sync-doomed', 'sync-admin');
      await postern().patch(EAST, { spec: { paused: true } });
      try {
        await admin.delete('/apis/project.openshift.io/v1/projects/sync-doomed');
        await admin.create('/apis/project.openshift.io/v1/projectrequests', {
          metadata: { name: 'sync-late' },
        });
        await eventually(async () =>
          expect(await drift()).toMatch(
            /does not delete Namespace sync-doomed\n.*does not create Namespace sync-late/s,
          ),
        );
        expect((await namespace('sync-doomed')).status.phase).toBe('Active');
        expect([await isGone(east(), 'sync-late'), await isGone(postern(), 'sync-doomed')]).toEqual([
          true,
          false,
        ]);
        const allowed = await listPods(admin, 'sync');
        expect([allowed.status, allowed.headers.warning]).toEqual([200, undefined]);
      } finally {
        await postern().patch(EAST, { spec: { paused: false } });
      }
      await bindingOf('sync-late', 'admin');
      await eventually(async () => (await namespace('sync-doomed')).status.phase === 'Terminating');
      await eventually(() => isGone(postern(), 'sync-doomed'));
      expect(await isGone(east(), 'sync-doomed')).toBe(true);
      await eventually(async () => expect(await drift()).not.toContain('sync'));
    });
  });
}
