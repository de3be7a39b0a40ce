// The requests that the Python client (kubernetes 35.0.0) and its dynamic client sent for ordinary tasks. Its models
// raise an error if a required field is missing from a response, so each of those is expected here.
import { RBAC } from './objects.js';

const HEADERS = {
  accept: 'application/json',
  'content-type': 'application/json',
  'user-agent': 'OpenAPI-Generator/35.0.0/python',
};
const NAMESPACE = '/api/v1/namespaces/scripted';
const MAPS = `${NAMESPACE}/configmaps`;
const ACCOUNT = 'system:serviceaccount:scripted:bot';
const [AUTHENTICATION, AUTHORIZATION] = ['authentication', 'authorization'].map(
  (name) => `/apis/${name}.k8s.io/v1`,
);

const [text, flag, list] = [String, Boolean, Array].map((type) => expect.any(type));
const ofType = (type) => ({ 'content-type': `application/${type}` });
const namesOf = (objects) => objects.map(({ metadata }) => metadata.name);

export function pythonClient(stack) {
  async function call(method, path, body?, headers?) {
    const response = await stack.admin.send(method, path, body, { ...HEADERS, ...headers });
    expect(response).toMatchObject({ status: method === 'POST' ? 201 : 200 });
    return response.body;
  }

  async function watched(path, count) {
    const watch = await stack.admin.watch(path, HEADERS);
    while (watch.events.length < count) await watch.next();
    watch.close();
    return watch.events.map(({ type, object }) => `${type} ${object.metadata.name}`);
  }

  beforeAll(() => call('POST', '/api/v1/namespaces', { metadata: { name: 'scripted' } }));

  it('reads the version', async () => {
    const fields =
      'buildDate compiler gitCommit gitTreeState gitVersion goVersion major minor platform'.split(' ');
    expect(await call('GET', '/version/')).toMatchObject(
      Object.fromEntries(fields.map((field) => [field, text])),
    );
  });

  it('reads all of discovery', async () => {
    expect(await call('GET', '/api/')).toMatchObject({ versions: ['v1'], serverAddressByClientCIDRs: list });
    const roots = ['/api/v1'];
    for (const { name, versions } of (await call('GET', '/apis/')).groups) {
      expect(await call('GET', `/apis/${name}/`)).toMatchObject({
        name,
        versions: [{ groupVersion: text, version: text }],
      });
      roots.push(`/apis/${versions[0].groupVersion}`);
    }
    for (const root of roots) {
      const { groupVersion, resources } = await call('GET', `${root}/`);
      expect(root).toContain(groupVersion);
      expect(resources).toMatchObject(
        resources.map(() => ({ kind: text, name: text, namespaced: flag, singularName: text, verbs: list })),
      );
    }
  });

  it("labels a namespace, and reads its status and a Route's", async () => {
    await call(
      'PATCH',
      NAMESPACE,
      { metadata: { labels: { team: 'py' } } },
      ofType('strategic-merge-patch+json'),
    );
    expect(
      namesOf((await call('GET', '/api/v1/namespaces?pretty=true&labelSelector=team%3Dpy')).items),
    ).toEqual(['scripted']);
    expect((await call('GET', `${NAMESPACE}/status`)).status).toEqual({ phase: 'Active' });
    const routes = '/apis/route.openshift.io/v1/namespaces/scripted/routes';
    const route = await call('POST', routes, {
      metadata: { name: 'web' },
      spec: { to: { kind: 'Service', name: 'web' } },
    });
    expect(await call('GET', `${routes}/web/status`)).toEqual(route);
  });

  it('changes, pages, watches and deletes ConfigMaps', async () => {
    const labels = { app: 'py' };
    const created = await call('POST', MAPS, { data: { k: 'v' }, metadata: { labels, name: 'a' } });
    await call('POST', `${MAPS}?fieldManager=script`, { metadata: { name: 'b', labels } });
    // Python writes UTC as an offset.
    const metadata = {
      ...created.metadata,
      creationTimestamp: created.metadata.creationTimestamp.replace('Z', '+00:00'),
    };
    await call('PUT', `${MAPS}/a`, { ...created, metadata, data: { k: 'w' } });
    await call('PATCH', `${MAPS}/a`, { data: { l: '1', m: '2' } }, ofType('strategic-merge-patch+json'));
    const patched = await call(
      'PATCH',
      `${MAPS}/a`,
      [{ op: 'remove', path: '/data/l' }],
      ofType('json-patch+json'),
    );
    expect(patched.data).toEqual({ k: 'w', m: '2' });

    const first = await call('GET', `${MAPS}?limit=1&watch=False`);
    const second = await call('GET', `${MAPS}?continue=${first.metadata.continue}&limit=1`);
    expect(namesOf([...first.items, ...second.items])).toEqual(['a', 'b']);
    expect(
      namesOf((await call('GET', '/api/v1/namespaces//configmaps?labelSelector=app%3Dpy')).items),
    ).toEqual(['a', 'b']);
    const since = `allowWatchBookmarks=True&resourceVersion=${metadata.resourceVersion}&watch=True`;
    expect(await watched(`${MAPS}?${since}`, 4)).toEqual(['ADDED b', ...Array(3).fill('MODIFIED a')]);

    const deleted = await call('DELETE', `${MAPS}/a?gracePeriodSeconds=0`, {
      propagationPolicy: 'Foreground',
    });
    expect(deleted).toMatchObject({ kind: 'Status', status: 'Success' });
    expect(namesOf((await call('DELETE', `${MAPS}?labelSelector=app%3Dpy`)).items)).toEqual(['b']);
  });

  it('gives an account a role and a token, and reviews both', async () => {
    await call('POST', `${NAMESPACE}/serviceaccounts`, { metadata: { name: 'bot' } });
    const issued = await call('POST', `${NAMESPACE}/serviceaccounts/bot/token`, {
      spec: { audiences: [], expirationSeconds: 600 },
    });
    expect(issued).toMatchObject({
      spec: { audiences: list },
      status: { token: text, expirationTimestamp: text },
    });
    expect(
      await call('POST', `${AUTHENTICATION}/tokenreviews`, { spec: { token: issued.status.token } }),
    ).toMatchObject({
      spec: {},
      status: { user: { username: ACCOUNT } },
    });

    const rules = [{ apiGroups: [''], resources: ['pods'], verbs: ['get'] }];
    await call('POST', `${RBAC}/namespaces/scripted/roles`, { metadata: { name: 'r' }, rules });
    await call('POST', `${RBAC}/namespaces/scripted/rolebindings`, {
      metadata: { name: 'r' },
      roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'Role', name: 'r' },
      subjects: [{ kind: 'ServiceAccount', name: 'bot', namespace: 'scripted' }],
    });
    const resourceAttributes = { namespace: 'scripted', resource: 'pods', verb: 'get' };
    for (const [path, user, allowed] of [
      ['subjectaccessreviews', ACCOUNT, true],
      ['namespaces/scripted/localsubjectaccessreviews', 'x', false],
      ['selfsubjectaccessreviews', undefined, true],
    ]) {
      const review = await call('POST', `${AUTHORIZATION}/${path}`, { spec: { resourceAttributes, user } });
      expect(review).toMatchObject({ spec: { resourceAttributes }, status: { allowed } });
    }
    expect(
      await call('POST', `${AUTHORIZATION}/selfsubjectrulesreviews`, { spec: { namespace: 'scripted' } }),
    ).toMatchObject({
      spec: {},
      status: { incomplete: false, resourceRules: list, nonResourceRules: list },
    });
    expect((await call('POST', `${AUTHENTICATION}/selfsubjectreviews`, {})).status.userInfo.username).toBe(
      'system:admin',
    );
    expect((await call('DELETE', `${NAMESPACE}/serviceaccounts/bot`)).metadata.name).toBe('bot');
  });

  it('patches, applies, lists metadata and watches with the dynamic client', async () => {
    const object = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'd' } };
    await call('POST', MAPS, object);
    await call(
      'PATCH',
      `${MAPS}/d`,
      { metadata: { name: 'd' }, data: { a: '1' } },
      ofType('merge-patch+json'),
    );
    const applied = await call(
      'PATCH',
      `${MAPS}/d?fieldManager=script&force=True`,
      { ...object, data: { a: '2' } },
      ofType('apply-patch+yaml'),
    );
    expect(applied.data).toEqual({ a: '2' });
    const only = `${MAPS}?fieldSelector=metadata.name%3Dd`;
    const accept = 'application/json;as=PartialObjectMetadataList;v=v1;g=meta.k8s.io';
    expect((await call('GET', only, undefined, { accept })).items).toEqual([
      { kind: 'PartialObjectMetadata', apiVersion: 'meta.k8s.io/v1', metadata: applied.metadata },
    ]);
    expect(await watched(`${only}&watch=True`, 1)).toEqual(['ADDED d']);
  });
}
