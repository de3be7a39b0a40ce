import { once } from 'node:events';
import { connect } from 'node:tls';
import { eventually, expectStatus, read } from '@postern/testing';
import fc from 'fast-check';
import { keptAlive, rawRequest, responseTo } from './gateway-clients.js';
import { RBAC } from './world.js';

const PROJECT = 'requests';
const CONFIG_MAPS = `/api/v1/namespaces/${PROJECT}/configmaps`;
const APPLY = { 'content-type': 'application/apply-patch+yaml' };

const SEGMENTS = [
  'namespaces',
  'watch',
  'proxy',
  'status',
  'finalize',
  'pods',
  'a',
  '%61',
  'a:b',
  'a;b',
  'a+b',
];
const ODD_SEGMENTS = ['', '.', '..', '%2e', 'a%2Fb', '%25'];
const PARAMETERS = [
  ...['watch', 'watch=0', 'watch=True', 'watch=no', 'w%61tch=1', 'watch=1;a', '?watch=1', 'limit=1'],
  ...[
    'metadata.name=a',
    'metadata.name%3D%3Db',
    'x=y,metadata.name=c',
    'metadata.name!=a',
    'metadata.name=..',
  ].map((selector) => `fieldSelector=${selector}`),
];
const requests = fc.record({
  method: fc.constantFrom('GET', 'GET', 'GET', 'POST', 'PUT', 'PATCH', 'DELETE'),
  root: fc.constantFrom('/api/v1', '/apis/apps/v1', '/api/v1/namespaces/a', '/apis/apps/v1/watch', '/apis/b'),
  segments: fc.array(
    fc.oneof({ arbitrary: fc.constantFrom(...SEGMENTS), weight: 12 }, fc.constantFrom(...ODD_SEGMENTS)),
    { minLength: 1, maxLength: 4 },
  ),
  parameters: fc.array(fc.constantFrom(...PARAMETERS), { maxLength: 2 }),
});

export function gatewayRequestsSuite(world) {
  describe('what the gateway forwards', () => {
    let owner, stranger;
    const scoped = async (...scopes) => world.on('east', await world.stack.user(`${PROJECT}-admin`, scopes));

    beforeAll(async () => {
      owner = world.on('east', await world.project(PROJECT));
      stranger = world.on('east', await world.stack.user('requests-stranger'));
    });

    it('reads a URL as kube-apiserver does, or refuses it', async () => {
      const sides = [stranger, world.east.user].map(keptAlive);
      let compared = 0;
      for (const { method, root, segments, parameters } of fc.sample(requests, { seed: 1, numRuns: 300 })) {
        const url = `${root}/${segments.join('/')}?${parameters.join('&')}`;
        const send = async (client) => read(await responseTo(rawRequest(client, method, url).end()));
        const ours = await send(sides[0]);
        if (ours.status === 400 || /^\/apis\/b\/[^/]+\/?\?/.test(url)) continue;
        // Both refuse, and say in the same words what they think was asked.
        const asked = ({ status, body }) => [
          url,
          status,
          body.details.name,
          /cannot .*?(scope|namespace "[^"]*")/.exec(body.message)[0],
        ];
        expect(asked(ours)).toEqual(asked(await send(sides[1])));
        compared++;
      }
      for (const side of sides) side.endpoint.agent.destroy();
      expect(compared).toBeGreaterThan(120);
    });

    it('forwards only discovery for someone who has no grant there', async () => {
      const open = '/apis/networking.k8s.io/v1/ingressclasses';
      await world.east.admin.create(`${RBAC}/clusterroles`, {
        metadata: { name: 'requests-open' },
        rules: [{ verbs: ['list'], apiGroups: ['networking.k8s.io'], resources: ['ingressclasses'] }],
      });
      await world.east.admin.create(`${RBAC}/clusterrolebindings`, {
        metadata: { name: 'requests-open' },
        roleRef: { kind: 'ClusterRole', name: 'requests-open' },
        subjects: [{ kind: 'Group', name: 'system:authenticated' }],
      });
      await eventually(async () => expectStatus(await owner.get(open), 200));
      expect((await stranger.get(open)).body.message).toContain('the user has no role on the cluster "east"');
      expect((await stranger.get('/apis/apps/v1')).body.kind).toBe('APIResourceList');
      expect((await world.on('east', world.stack.anonymous).get(open)).body.message).toContain('log in');
      expect((await world.on('east', world.stack.as('sha256~wrong')).get('/apis/apps/v1')).status).toBe(401);
      expect((await world.on('nowhere', owner).get(open)).status).toBe(404);
      await world.east.admin.delete(`${RBAC}/clusterrolebindings/requests-open`);
    });

    it("forwards nothing into another's project, whatever the cluster binds there", async () => {
      await world.project('requests-other');
      await world.east.admin.create(`${RBAC}/namespaces/requests-other/rolebindings`, {
        metadata: { name: 'everyone' },
        roleRef: { kind: 'ClusterRole', name: 'view' },
        subjects: [{ kind: 'Group', name: 'system:authenticated' }],
      });
      const { status, body } = await owner.get('/api/v1/namespaces/requests-other/configmaps');
      expect([status, body.message]).toEqual([403, expect.stringContaining('no role in the project')]);
    });

    it("applies a token's scopes, also to the create that an apply or an upgrade implies", async () => {
      await world.stack.admin.create(`${RBAC}/clusterroles`, {
        metadata: { name: 'requests-patcher' },
        rules: [{ verbs: ['get', 'patch'], apiGroups: [''], resources: ['configmaps', 'pods/exec'] }],
      });
      const patcher = await scoped(`role:requests-patcher:${PROJECT}`);
      await owner.create(CONFIG_MAPS, { metadata: { name: 'scoped' } });
      const applied = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'applied' } };
      const upgrade = { connection: 'upgrade', upgrade: 'websocket' };
      const refusals = await Promise.all([
        patcher.get(CONFIG_MAPS),
        patcher.patch(`${CONFIG_MAPS}/applied?fieldManager=test`, applied, APPLY),
        patcher.get(`/api/v1/namespaces/${PROJECT}/pods/web/exec`, upgrade),
        (await scoped('openid')).get('/apis/apps/v1'),
      ]);
      for (const { body } of refusals) expect(body.message).toMatch(/scopes \[.*\] prevent this action/);
      expect((await patcher.patch(`${CONFIG_MAPS}/scoped`, { data: { a: 'b' } })).status).toBe(200);
    });

    it('authorizes impersonation itself, and warns that a service account is its own', async () => {
      const admin = world.on('east', world.stack.admin);
      const as = (name) => ({ 'impersonate-user': name });
      expect((await owner.get(CONFIG_MAPS, as('system:admin'))).body.message).toContain('cannot impersonate');
      expect((await admin.get(CONFIG_MAPS, as(`${PROJECT}-admin`))).status).toBe(200);
      expect((await admin.get('/api/v1/nodes', as(`${PROJECT}-admin`))).body.message).toContain(
        `User "postern:${PROJECT}-admin" cannot list`,
      );
      const { status, headers } = await admin.get(
        CONFIG_MAPS,
        as(`system:serviceaccount:${PROJECT}:default`),
      );
      expect([status, headers.warning]).toEqual([403, expect.stringContaining("Postern's service account")]);
    });

    it('gives the cluster a name that is not ASCII', async () => {
      const client = world.on('east', await world.stack.user('Zoë 李'));
      await world.grant('view', 'Zoë 李', PROJECT);
      expect((await client.get('/api/v1/nodes')).body.message).toContain('User "postern:Zoë 李"');
    });

    it('passes a large write, logs it, and counts it', async () => {
      const data = { text: 'x'.repeat(900_000) };
      const { headers, body } = await owner.post(CONFIG_MAPS, { metadata: { name: 'large' }, data });
      expect(body.data).toEqual(data);
      const line = await eventually(
        () => world.stack.logs.split('\n').find((each) => each.includes(`"${headers['audit-id']}"`)) ?? false,
      );
      expect(JSON.parse(line)).toMatchObject({
        audit: 'request-forwarded',
        cluster: 'east',
        user: `${PROJECT}-admin`,
        action: `POST /clusters/east${CONFIG_MAPS}`,
        code: 201,
      });
      expect((await world.stack.admin.get('/metrics')).text).toContain(
        'postern_cluster_request_duration_seconds_count{cluster="east",code="201"}',
      );
    });

    it('records writes, Secret reads and refusals in the audit trail, without any query', async () => {
      const since = new Date().toISOString();
      const secrets = `/api/v1/namespaces/${PROJECT}/secrets`;
      await owner.post(`${secrets}?fieldManager=private`, { metadata: { name: 'audited' } });
      await owner.get(`${secrets}/audited`);
      await owner.get(CONFIG_MAPS);
      await owner.get('/api/v1/namespaces/kube-system/secrets');
      const spec = { user: `${PROJECT}-admin`, since };
      await eventually(async () => {
        const { status } = await world.stack.admin.create('/apis/postern.io/v1/auditsearches', { spec });
        const entries = status.entries.filter(({ time }) => time >= since).reverse();
        expect(
          entries.map(({ type, cluster, project, action, code }) => [type, cluster, project, action, code]),
        ).toEqual([
          ['cluster-write', 'east', PROJECT, 'create secrets', 201],
          ['secret-read', 'east', PROJECT, 'get secrets/audited', 200],
          ['refusal', 'east', undefined, 'list secrets in namespace kube-system', 403],
        ]);
      });
    });

    it('closes a connection on which an upgrade is pipelined behind a request, and goes on', async () => {
      const socket = connect({ port: world.stack.settings.port, ca: owner.endpoint.ca }).resume();
      const get = 'GET /clusters/east/version HTTP/1.1\r\nhost: localhost\r\n';
      socket
        .on('error', () => undefined)
        .write(`${get}\r\n${get}connection: upgrade\r\nupgrade: websocket\r\n\r\n`);
      await once(socket, 'close');
      expect((await owner.get(CONFIG_MAPS)).status).toBe(200);
    });
  });
}
