import { LIMITS } from '@postern/api';
import { apply, binding, EXPIRES_AT, newProject, object, RBAC, read, urlOf } from './requests.js';

const expiring = { annotations: { [EXPIRES_AT]: '2100-01-01T00:00:00Z' } };
const applier = (manager, fieldsV1) => ({
  manager,
  operation: 'Apply',
  apiVersion: 'v1',
  fieldsType: 'FieldsV1',
  fieldsV1,
});

export function guards(stack) {
  let project;
  let admin;
  beforeEach(async () => void ({ project, admin } = await newProject(stack)));

  it.each(['', '&force=true', '&dryRun=All'])('checks an apply%s for escalation', async (query) => {
    const role = (verbs) =>
      object(RBAC, 'Role', `${project}/r`, { rules: [{ apiGroups: [''], resources: ['pods'], verbs }] });
    expect((await apply(admin, binding(`${project}/b`, 'cluster-admin', ['ana']), 'a', query)).status).toBe(
      403,
    );
    expect((await apply(admin, role(['get']), 'a')).status).toBe(201);
    expect((await apply(admin, role(['*']), 'a', query)).status).toBe(403);
  });

  it('does not let a temporary admin remove an expiry by dropping it', async () => {
    const temp = await stack.user('temp');
    await apply(admin, binding(`${project}/temp`, 'admin', ['temp'], expiring));
    const { status, body } = await apply(temp, binding(`${project}/temp`, 'admin', ['temp']));
    expect([status, body.reason]).toEqual([403, 'Forbidden']);
  });

  it("does not let a project's admin change who manages the protected binding", async () => {
    const named = binding(`${project}/dedicated-admins-project`, 'dedicated-admins-project', []);
    const { roleRef, subjects } = await read(admin, named);
    expect((await apply(admin, { ...named, roleRef, subjects })).status).toBe(403);
    const managedFields = [applier('gitops', { 'f:subjects': {} })];
    expect((await admin.patch(urlOf(named), { metadata: { managedFields } })).status).toBe(403);
  });

  it("does not let a project's admin keep a label that its manager drops", async () => {
    const labels = { 'postern.io/kubernetes': 'true' };
    const namespace = (metadata?) => object('v1', 'Namespace', project, { metadata });
    const asProject = (metadata?) => object('project.openshift.io/v1', 'Project', project, { metadata });
    await apply(stack.admin, namespace({ labels }));

    expect((await apply(admin, asProject({ labels }), 'own')).status).toBe(200);
    expect((await apply(admin, asProject())).status).toBe(422);
    for (const managedFields of [
      [{}],
      [applier('own', { 'f:metadata': { 'f:labels': { 'f:postern.io/kubernetes': {} } } })],
    ])
      expect((await admin.patch(urlOf(asProject()), { metadata: { managedFields } })).status).toBe(200);

    const { body } = await apply(stack.admin, namespace());
    expect(body.metadata.labels).toEqual({ 'kubernetes.io/metadata.name': project });
  });

  it('does not let a token that is scoped to a project create that project', async () => {
    await apply(stack.admin, {
      ...binding('scoped', 'cluster-admin', ['scoped']),
      kind: 'ClusterRoleBinding',
    });
    const scoped = await stack.user('scoped', ['role:cluster-admin:not-yet:!']);
    expect((await apply(scoped, object('v1', 'Namespace', 'not-yet'))).status).toBe(403);
  });

  it('keeps only those of the fields that a client claims which the object has', async () => {
    const manifest = object('v1', 'ConfigMap', `${project}/a`, { data: { a: '1' } });
    await apply(admin, manifest);
    const claimed = {
      'f:data': { 'f:a': {}, 'f:\u001b[2J': {} },
      'f:other': {},
      'f:metadata': { 'f:uid': {} },
      ['__proto__']: {},
    };
    const { body } = await admin.patch(urlOf(manifest), {
      metadata: { managedFields: [applier('b', claimed)] },
    });
    expect(body.metadata.managedFields).toEqual([applier('b', { 'f:data': { 'f:a': {} } })]);
  });

  it('limits the appliers of one object', async () => {
    const managedFields = Array.from({ length: LIMITS.appliers }, (_, n) =>
      applier(`m${n}`, { 'f:data': { 'f:a': {} } }),
    );
    const manifest = object('v1', 'ConfigMap', `${project}/a`, { data: { a: '1' } });
    await apply(admin, manifest);
    await admin.patch(urlOf(manifest), { metadata: { managedFields } });
    expect((await apply(admin, manifest, 'm0')).status).toBe(200);
    expect((await apply(admin, manifest, 'one-more')).body.message).toContain(
      `at most ${LIMITS.appliers} appliers`,
    );
  });
}
