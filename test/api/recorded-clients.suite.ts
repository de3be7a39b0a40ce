// Replays the writes of Terraform's kubernetes provider 3.1 and of Ansible's kubernetes.core 6.3, as a proxy recorded
// them. Each tool reports drift if it reads back anything but what it declared.
import { readFileSync } from 'node:fs';
import { eventually, expectStatus } from '@postern/testing';

const RBAC = '/apis/rbac.authorization.k8s.io/v1';
const PROJECTS = '/apis/project.openshift.io/v1';
const STRATEGIC = { 'content-type': 'application/strategic-merge-patch+json' };

const recordingOf = (tool) =>
  JSON.parse(readFileSync(new URL(`recorded/${tool}.json`, import.meta.url), 'utf8'));
const rule = (resource, ...verbs) => ({ apiGroups: [''], resources: [resource], verbs });
const named = (...names) => names.map((name) => ({ name }));
const generated = { name: expect.stringContaining('-dockercfg-') };

/** What each object holds after the creation, and after the change. */
// prettier-ignore
const DECLARED = {
  terraform: {
    '/api/v1/namespaces/tf': [{ metadata: { labels: { team: 'a', old: 'x' } } }, { metadata: { labels: { team: 'b', 'example.org/tier': '1' }, annotations: { note: 'hi' } } }],
    '/api/v1/namespaces/tf/serviceaccounts/bot': [{ automountServiceAccountToken: true }, { automountServiceAccountToken: false, metadata: { labels: { a: 'b' } } }],
    '/api/v1/namespaces/tf/serviceaccounts/default': [{ automountServiceAccountToken: true }, { automountServiceAccountToken: false }],
    '/api/v1/namespaces/tf/serviceaccounts/puller': Array(2).fill({ imagePullSecrets: [{ name: 'hub' }, generated] }),
    '/api/v1/namespaces/tf/secrets/db': [{ data: { password: btoa('one'), user: btoa('u') } }, { data: { password: btoa('two'), extra: '' }, immutable: true }],
    '/api/v1/namespaces/tf/configmaps/settings': [{ data: { a: '1', b: '2' } }, { data: { a: '2', c: '3' }, binaryData: { bin: '/w==' } }],
    [`${RBAC}/namespaces/tf/roles/reader`]: [{ rules: [rule('pods', 'list', 'get'), rule('configmaps', 'list', 'get')] }, { rules: [rule('secrets', 'list', 'get')] }],
    [`${RBAC}/namespaces/tf/rolebindings/readers`]: [{ subjects: [{ name: 'bot' }, { name: 'ana', namespace: 'default' }] }, { subjects: named('bot', 'ana', 'bo') }],
    [`${RBAC}/clusterroles/tf-all`]: [{ rules: [] }, { rules: [rule('namespaces', 'get', 'list')] }],
    [`${RBAC}/clusterrolebindings/tf-readers`]: [{ subjects: named('ops', 'dev') }, { subjects: named('dev') }],
  },
  'terraform-manifests': {
    '/api/v1/namespaces/tfs': ['v1', 'v2'].map((a) => ({ metadata: { labels: { a } } })),
    [`${PROJECTS}/projects/tfs-project`]: ['v1', 'v2'].map((name) => ({ metadata: { annotations: { 'openshift.io/display-name': name } } })),
    '/api/v1/namespaces/tfs/serviceaccounts/m': [{ automountServiceAccountToken: true }, { automountServiceAccountToken: false }],
    '/api/v1/namespaces/tfs/secrets/m': ['v1', 'v2'].map((text) => ({ data: { a: btoa(text) } })),
    '/api/v1/namespaces/tfs/configmaps/m': ['v1', 'v2'].map((a) => ({ data: { a } })),
    [`${RBAC}/namespaces/tfs/roles/m`]: ['v1', 'v2'].map((resource) => ({ rules: [rule(resource, 'get')] })),
    [`${RBAC}/namespaces/tfs/rolebindings/m`]: ['v1', 'v2'].map((name) => ({ subjects: named(name, 'm') })),
    '/apis/user.openshift.io/v1/groups/tfs': [{ users: ['v1'] }, { users: ['v2'] }],
  },
  ansible: {
    '/api/v1/namespaces/ans': ['t1', 't2'].map((team) => ({ metadata: { labels: { team } } })),
    [`${PROJECTS}/projects/ans-project`]: ['Lab 1', 'Lab 2'].map((name) => ({ metadata: { annotations: { 'openshift.io/display-name': name } } })),
    '/api/v1/namespaces/ans/serviceaccounts/bot': [{ automountServiceAccountToken: false }, { automountServiceAccountToken: true }],
    '/api/v1/namespaces/ans/serviceaccounts/puller': ['hub1', 'hub2'].map((name) => ({ imagePullSecrets: [{ name }, generated] })),
    '/api/v1/namespaces/ans/secrets/db': ['p1', 'p2'].map((text) => ({ data: { password: btoa(text) } })),
    '/api/v1/namespaces/ans/configmaps/settings': [{ data: { a: 'x1' } }, { data: { a: 'x2' } }],
    [`${RBAC}/namespaces/ans/roles/reader`]: [{ rules: [rule('pods', 'get')] }, { rules: [rule('pods', 'get', 'list')] }],
    [`${RBAC}/namespaces/ans/rolebindings/readers`]: [{ subjects: named('u1') }, { subjects: named('u2') }],
    [`${RBAC}/clusterroles/ans-reader`]: [{ rules: [rule('namespaces', 'get')] }, { rules: [rule('namespaces', 'get', 'list')] }],
    [`${RBAC}/clusterrolebindings/ans-readers`]: [{ subjects: named('g1') }, { subjects: named('g2') }],
    '/apis/user.openshift.io/v1/groups/ans-team': [{ users: ['u1'] }, { users: ['u2'] }],
  },
};

export function recordedClients(stack) {
  async function replay(requests) {
    const objects = [];
    for (const { method, path, type, body, base64 } of requests) {
      const sent = base64 ? Buffer.from(base64, 'base64') : body;
      const response = await stack.admin.send(method, path, sent, { 'content-type': type });
      expect(expectStatus(response, 200, 201).headers.warning).toBeUndefined();
      objects.push(response.body);
    }
    return objects;
  }

  describe.each(Object.keys(DECLARED))('the requests of %s', (tool) => {
    const { create, change, destroy } = recordingOf(tool);
    const holds = (step) =>
      eventually(async () => {
        for (const [path, states] of Object.entries(DECLARED[tool]))
          expect((await stack.admin.get(path)).body).toMatchObject(states[step]);
      });

    it('create what is declared', async () => {
      await replay(create);
      await holds(0);
    });

    it('change it', async () => {
      const changed = await replay(change);
      await holds(1);
      // Ansible patches at every run, and reports a change if the object differs afterwards.
      if (tool === 'ansible') expect(await replay(change)).toEqual(changed);
    });

    it('destroy it', async () => {
      await replay(destroy);
      await eventually(async () => {
        for (const path of Object.keys(DECLARED[tool]))
          expect((await stack.admin.get(path)).status).toBe(404);
      });
    });
  });

  it("publishes the type of metadata, without which Terraform's kubernetes_manifest cannot plan", async () => {
    const { definitions } = (await stack.admin.get('/openapi/v2')).body;
    expect(definitions['io.k8s.apimachinery.pkg.apis.meta.v1.ObjectMeta']).toMatchObject({
      type: 'object',
      properties: { name: { type: 'string' }, labels: { additionalProperties: { type: 'string' } } },
    });
  });

  it('lets Ansible request a Project for an ordinary user, and then patch it with the request', async () => {
    const ana = await stack.user('ansible-ana');
    const annotations = { 'openshift.io/display-name': 'Shop' };
    const request = {
      apiVersion: 'project.openshift.io/v1',
      kind: 'ProjectRequest',
      metadata: { name: 'ans-own', annotations },
    };
    expect((await ana.get(`${PROJECTS}/projects/ans-own`)).status).toBe(403);
    await ana.create(`${PROJECTS}/projectrequests`, request);
    expect(await ana.patch(`${PROJECTS}/projects/ans-own`, request, STRATEGIC)).toMatchObject({
      status: 200,
      body: { kind: 'Project', metadata: { annotations } },
    });
  });
}
