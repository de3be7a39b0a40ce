import { needs } from '@postern/testing';
import { appendPastChecks } from './log-writer.js';
import { PROJECTS, TABLE } from './objects.js';

const REQUESTS = '/apis/project.openshift.io/v1/projectrequests';
const NAMESPACES = '/api/v1/namespaces';
const DISPLAY_NAME = 'openshift.io/display-name';
const DESCRIPTION = 'openshift.io/description';
const HOSTILE = 'Lab\x1b[2J\x07\x9b';
const MASKED = 'Lab␛[2J␇\ufffd';

const annotating = (annotations) => ({ metadata: { annotations } });

/** Validation rejects these annotations, so no request can store them. */
async function storeAnnotations(stack, project, annotations) {
  const { body } = await stack.admin.get(`${NAMESPACES}/${project}`);
  return appendPastChecks(stack, 'project.updated', 'updated', [
    { ...body, metadata: { ...body.metadata, annotations } },
  ]);
}

export function controlCharacters(stack) {
  let ida;
  beforeAll(async () => void (ida = await stack.user('ida')));

  async function oldProject(name) {
    await ida.create(REQUESTS, { metadata: { name } });
    return storeAnnotations(stack, name, { [DISPLAY_NAME]: HOSTILE, [DESCRIPTION]: HOSTILE });
  }

  it('masks the stored rules that a review lists', async () => {
    await ida.create(REQUESTS, { metadata: { name: 'old-rules' } });
    const path = '/apis/rbac.authorization.k8s.io/v1/namespaces/old-rules';
    const stored = await ida.create(`${path}/roles`, { metadata: { name: 'old' } });
    const [roleRef, subjects] = [{ kind: 'Role', name: 'old' }, [{ kind: 'User', name: 'ida' }]];
    await ida.create(`${path}/rolebindings`, { metadata: { name: 'old' }, roleRef, subjects });
    const rules = [{ verbs: ['get'], apiGroups: [''], resources: ['pods'], resourceNames: [HOSTILE] }];
    await appendPastChecks(stack, 'role.updated', 'updated', [{ ...stored, rules }]);
    const review = { spec: { namespace: 'old-rules' } };
    const { status } = await ida.create('/apis/authorization.k8s.io/v1/selfsubjectrulesreviews', review);
    expect(status.resourceRules.flatMap(({ resourceNames = [] }) => resourceNames)).toContain(MASKED);
  });

  it.each([
    ['displayName', DISPLAY_NAME],
    ['description', DESCRIPTION],
  ])('are refused in a new %s, by every route', async (field, key) => {
    const name = field.toLowerCase();
    const made = { metadata: { name, annotations: { [key]: HOSTILE } } };
    const answers = [
      await ida.post(REQUESTS, { metadata: { name }, [field]: HOSTILE }),
      await stack.admin.post(PROJECTS, made),
      await stack.admin.post(NAMESPACES, made),
    ];
    await ida.create(REQUESTS, { metadata: { name } });
    answers.push(
      await ida.patch(`${PROJECTS}/${name}`, made),
      await stack.admin.patch(`${NAMESPACES}/${name}`, made),
      await stack.admin.put(`${NAMESPACES}/${name}`, made),
    );
    expect(answers.map(({ status }) => status)).toEqual(Array(6).fill(422));
    for (const { body } of answers) expect(body.message).toContain('"\\u001b": may not contain');
  });

  it('are masked where they are stored, in every way of reading', async () => {
    const position = await oldProject('old-read');
    for (const path of [PROJECTS, NAMESPACES]) {
      const list = `${path}?fieldSelector=metadata.name=old-read`;
      const watch = await stack.admin.watch(`${list}&resourceVersion=${position - 1}`);
      const objects = [
        (await stack.admin.get(`${path}/old-read`)).body,
        (await stack.admin.get(list)).body.items[0],
        (await stack.admin.get(list, TABLE)).body.rows[0].object,
        (await watch.next()).object,
      ];
      watch.close();
      expect(objects.map(({ metadata }) => metadata.annotations)).toEqual(
        Array(4).fill({ [DISPLAY_NAME]: MASKED, [DESCRIPTION]: MASKED }),
      );
    }
  });

  it('leave a project open to updates and deletion', async () => {
    const path = `${PROJECTS}/old-write`;
    await oldProject('old-write');
    expect((await ida.put(path, (await ida.get(path)).body)).status).toBe(200);

    await storeAnnotations(stack, 'old-write', { [DISPLAY_NAME]: HOSTILE });
    const { body } = await ida.patch(path, annotating({ [DESCRIPTION]: 'New' }));
    expect(body.metadata.annotations).toEqual({ [DISPLAY_NAME]: MASKED, [DESCRIPTION]: 'New' });

    await storeAnnotations(stack, 'old-write', { [DISPLAY_NAME]: HOSTILE });
    expect((await ida.delete(path)).status).toBe(200);
  });

  needs('oc').it('never reach a terminal through oc', async () => {
    await oldProject('old-oc');
    for (const command of ['projects', 'get projects', 'describe project old-oc', 'status -n old-oc']) {
      const { stdout, stderr } = await ida.oc(command);
      expect(stdout).toContain(MASKED);
      expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n\t]/u);
    }
  });
}
