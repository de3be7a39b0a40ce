import { fileURLToPath } from 'node:url';
import { eventually } from '@postern/testing';
import { RBAC } from './world.js';

const CHART = fileURLToPath(new URL('chart', import.meta.url));

async function succeed(command) {
  const { code, stdout, stderr } = await command;
  expect({ code, stderr: code === 0 ? '' : stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

async function installOperator({ admin }) {
  await admin.create('/apis/apiextensions.k8s.io/v1/customresourcedefinitions', {
    metadata: { name: 'widgets.example.org' },
    spec: {
      group: 'example.org',
      scope: 'Namespaced',
      names: { plural: 'widgets', kind: 'Widget' },
      versions: [
        { name: 'v1', served: true, storage: true, schema: { openAPIV3Schema: { type: 'object' } } },
      ],
    },
  });
  await admin.create(`${RBAC}/clusterroles`, {
    metadata: { name: 'widget-admin', labels: { 'rbac.authorization.k8s.io/aggregate-to-admin': 'true' } },
    rules: [{ apiGroups: ['example.org'], resources: ['widgets'], verbs: ['create', 'get', 'list'] }],
  });
  await eventually(async () => (await admin.get(`${RBAC}/clusterroles/admin`)).text.includes('widgets'));
}

/** One person's first day. The tests depend on each other's order. */
export function firstUse(world) {
  let ana;
  beforeAll(async () => {
    await Promise.all([world.stack.htpasswd({ ana: 'secret' }), installOperator(world.east), world.west()]);
    ana = world.on('east', world.stack.anonymous);
  });

  it('lets a new user log in, create a project and install a chart on the next line', async () => {
    await succeed(ana.oc(`login ${world.stack.url}/clusters/east -u ana -p secret`));
    await succeed(ana.oc('new-project shop'));
    await succeed(ana.helm(['install', 'web', CHART]));

    for (const path of [
      '/apis/apps/v1/namespaces/shop/deployments/web',
      `${RBAC}/namespaces/shop/rolebindings/web`,
    ])
      expect((await world.east.admin.get(path)).status).toBe(200);
    expect(await succeed(ana.oc('whoami'))).toBe('ana\n');
  });

  it("lists all of her rights, an operator's included", async () => {
    const { stdout, stderr } = await ana.oc('auth can-i --list');
    expect(stderr).toBe('');
    for (const resource of [
      'deployments.apps',
      'rolebindings.rbac.authorization.k8s.io',
      'widgets.example.org',
    ])
      expect(stdout).toContain(resource);
  });

  it('lets her use a custom resource that is aggregated to admin', async () => {
    const input = JSON.stringify({ apiVersion: 'example.org/v1', kind: 'Widget', metadata: { name: 'a' } });
    await succeed(ana.oc('apply -f -', { input }));
    expect(await succeed(ana.oc('get widgets -o name'))).toBe('widget.example.org/a\n');
  });

  it('refuses "oc adm policy add-role-to-user" with a command that works', async () => {
    const ben = await world.stack.user('ben');
    const mayList = async (cluster) =>
      (await world.on(cluster, ben).get('/api/v1/namespaces/shop/secrets')).status;
    const clusterAdmin = world.on('east', world.stack.admin);
    const command = 'grant edit ben -n shop --on east';
    for (const caller of [ana, clusterAdmin]) {
      const { code, stderr } = await caller.oc('adm policy add-role-to-user edit ben -n shop');
      expect([code, stderr]).toEqual([1, expect.stringContaining(`run: postern ${command}`)]);
    }
    expect(await mayList('east')).toBe(403);

    await succeed(ana.postern(command));
    expect([await mayList('east'), await mayList('west')]).toEqual([200, 403]);
  });

  it('makes someone an admin on one cluster and a viewer on another', async () => {
    const cai = await world.stack.user('cai');
    await succeed(ana.postern('grant view cai --on east'));
    await succeed(ana.postern('grant admin cai --on west'));
    const statuses = async (cluster) => {
      const get = (resource) => world.on(cluster, cai).get(`/api/v1/namespaces/shop/${resource}`);
      return [(await get('pods')).status, (await get('secrets')).status];
    };
    expect({ east: await statuses('east'), west: await statuses('west') }).toEqual({
      east: [200, 403],
      west: [200, 200],
    });
  });
}
