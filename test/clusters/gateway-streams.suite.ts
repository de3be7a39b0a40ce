import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { oauthTokenName } from '@postern/api';
import { LOOPBACK } from '@postern/embedded-servers';
import { eventually, expectStatus, needs, programPath } from '@postern/testing';
import { WebSocket } from 'ws';
import { collect, rawRequest, responseTo } from './gateway-clients.js';
import { startKubelet } from './kubelet-stand-in.js';
import { RBAC } from './world.js';

const PROJECT = 'streams';
const CORE = `/api/v1/namespaces/${PROJECT}`;
const POD = `${CORE}/pods/web`;
const CONFIG_MAPS = `${CORE}/configmaps`;

async function runPod({ admin }, kubeletPort) {
  await admin.create('/api/v1/nodes', {
    metadata: { name: 'stand-in' },
    status: {
      addresses: [{ type: 'InternalIP', address: LOOPBACK }],
      daemonEndpoints: { kubeletEndpoint: { Port: kubeletPort } },
    },
  });
  await admin.post(`${CORE}/serviceaccounts`, { metadata: { name: 'default' } });
  const spec = { nodeName: 'stand-in', containers: [{ name: 'web', image: 'web' }] };
  await admin.create(`${CORE}/pods`, { metadata: { name: 'web' }, spec });
  expectStatus(await admin.patch(`${POD}/status`, { status: { phase: 'Running' } }), 200);
}

/** Passes connections on to NATS until it is closed. */
async function natsRelay(natsUrl) {
  const url = new URL(natsUrl);
  const { hostname, port } = url;
  const sockets = [];
  const server = createServer((client) => {
    const nats = connect(Number(port), hostname);
    sockets.push(...[client, nats].map((socket) => socket.on('error', () => undefined)));
    client.pipe(nats).pipe(client);
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  url.host = `${LOOPBACK}:${server.address().port}`;
  return { url: url.href, close: () => [server.close(), sockets.forEach((socket) => socket.destroy())] };
}

/** Streams pass through the real kube-apiserver, to a stand-in for the kubelet. */
export function gatewayStreamsSuite(world) {
  describe("the gateway's streams", () => {
    let kubelet, owner;
    let count = 0;

    beforeAll(async () => {
      kubelet = await startKubelet();
      owner = world.on('east', await world.project(PROJECT));
      // The label is part of each group's name, so a replica that starts later must have loaded it.
      const labels = { 'postern.io/kubernetes': 'true' };
      expectStatus(await world.stack.admin.patch(CORE, { metadata: { labels } }), 200);
      await runPod(world.east, kubelet.port);
    });
    afterAll(() => kubelet?.close());

    async function member(role, annotations) {
      const name = `streamer-${++count}`;
      const client = world.on('east', await world.stack.user(name));
      const binding = await world.grant(role, name, PROJECT, annotations);
      return { name, client, revoke: async () => expectStatus(await world.stack.admin.delete(binding), 200) };
    }

    async function addConfigMap() {
      const name = `map-${++count}`;
      await world.east.admin.create(CONFIG_MAPS, { metadata: { name } });
      return name;
    }

    const namesIn = ({ events }) => events.map(({ object }) => object.metadata.name);

    function openCommand({ endpoint, token }) {
      const protocols = [
        'v4.channel.k8s.io',
        `base64url.bearer.authorization.k8s.io.${Buffer.from(token).toString('base64url')}`,
      ];
      const url = `${endpoint.url.replace('https', 'wss')}${POD}/exec?command=cat&stdin=1&stdout=1`;
      return new WebSocket(url, protocols, { ca: endpoint.ca });
    }

    async function echo(socket, message) {
      socket.send(message);
      return String((await once(socket, 'message'))[0]);
    }

    needs('kubectl').describe('kubectl', () => {
      const input = 'a line of input\n'.repeat(60_000);

      it.each(['true', 'false'])('runs a command, with WebSockets %s', async (value) => {
        const env = { KUBECTL_REMOTE_COMMAND_WEBSOCKETS: value };
        const { code, stdout, stderr } = await owner.kubectl(`exec -i -n ${PROJECT} web -- cat`, {
          input,
          env,
        });
        expect([code, stderr, stdout === input]).toEqual([3, 'command terminated with exit code 3\n', true]);
      });

      it('forwards a port', async () => {
        const args = ['--kubeconfig', await owner.kubeconfig(), 'port-forward', '-n', PROJECT, 'web', ':80'];
        const env = { HOME: world.stack.site.directory };
        const kubectl = spawn(programPath('kubectl'), [...args, '--address', LOOPBACK], { env });
        try {
          const printed = collect(kubectl.stdout);
          const port = await eventually(() => /:(\d+) ->/.exec(printed.text)?.[1] ?? false);
          const socket = connect(Number(port), LOOPBACK);
          const received = collect(socket);
          socket.write(input);
          await eventually(() => received.text === input);
          socket.destroy();
        } finally {
          kubectl.kill();
        }
      });
    });

    it("takes a browser's token from the subprotocol, and passes no input after a revocation", async () => {
      const { client, revoke } = await member('edit');
      const socket = openCommand(client);
      await once(socket, 'open');
      expect([socket.protocol, await echo(socket, 'ls')]).toEqual(['v4.channel.k8s.io', 'ls']);
      expect(kubelet.requests.at(-1).rawHeaders.join()).not.toMatch(/bearer|impersonate/i);

      const closed = once(socket, 'close');
      await revoke();
      socket.send('rm -rf');
      await closed;
      expect(kubelet.inputs).toEqual(['ls']);
    });

    it("passes on the cluster's refusal of an upgrade", async () => {
      const [, response] = await once(openCommand((await member('view')).client), 'unexpected-response');
      expect([response.statusCode, await text(response)]).toEqual([
        403,
        expect.stringContaining('pods/exec'),
      ]);
    });

    it('runs no command for someone who may only read everything', async () => {
      await world.stack.admin.create(`${RBAC}/clusterroles`, {
        metadata: { name: 'streams-reader' },
        rules: [{ verbs: ['get'], apiGroups: [''], resources: ['*'] }],
      });
      const { client } = await member('streams-reader');
      const socket = openCommand(client);
      const [, response] = await Promise.race([once(socket, 'unexpected-response'), once(socket, 'open')]);
      expect(response?.statusCode).toBe(403);
      expect(await text(response)).toMatch(/cannot create resource .*pods\/exec/);
      expectStatus(await client.get(POD), 200);
    });

    it('follows a log, and closes it and its source when its token is deleted', async () => {
      const { client } = await member('view');
      const response = await responseTo(rawRequest(client, 'GET', `${POD}/log?follow=true`).end());
      const log = collect(response);
      const source = kubelet.logs.at(-1);
      const sourceClosed = once(source, 'close');
      source.write('second\n');
      await eventually(() => log.text === 'first\nsecond\n');
      const token = `/apis/oauth.openshift.io/v1/oauthaccesstokens/${oauthTokenName(client.token)}`;
      expectStatus(await world.stack.admin.delete(token), 200);
      await Promise.all([log.closed, sourceClosed]);
      expect(response.complete).toBe(false);
    });

    it('sends a watch no change from after its grant has expired', async () => {
      const { name, client, revoke } = await member('view');
      const watch = await client.watch(CONFIG_MAPS);
      const expiresAt = Date.now() + 1_000;
      await world.grant('view', name, PROJECT, {
        'postern.io/expires-at': new Date(expiresAt).toISOString(),
      });
      await revoke();
      await eventually(() => Date.now() > expiresAt);
      const late = await addConfigMap();
      await watch.ended;
      expect(namesIn(watch)).not.toContain(late);
    });

    it('keeps the streams that the remaining roles allow, and closes the others', async () => {
      const { name, client, revoke } = await member('edit');
      await world.grant('view', name, PROJECT);
      const [configMaps, secrets] = await Promise.all([
        client.watch(CONFIG_MAPS),
        client.watch(`${CORE}/secrets`),
      ]);
      await revoke();
      await world.east.admin.create(`${CORE}/secrets`, { metadata: { name: 'late' } });
      await secrets.ended;
      const late = await addConfigMap();
      await eventually(() => namesIn(configMaps).includes(late));
      configMaps.close();
      expect(namesIn(secrets)).not.toContain('late');
    });

    it('keeps a watch when its role gains a rule, and closes it when the role loses its own', async () => {
      const rule = (resource) => ({ verbs: ['watch'], apiGroups: [''], resources: [resource] });
      const role = `${RBAC}/clusterroles/streams-watcher`;
      await world.stack.admin.create(`${RBAC}/clusterroles`, {
        metadata: { name: 'streams-watcher' },
        rules: [rule('configmaps')],
      });
      const watch = await (await member('streams-watcher')).client.watch(CONFIG_MAPS);
      await world.stack.admin.patch(role, { rules: [rule('configmaps'), rule('pods')] });
      const kept = await addConfigMap();
      await eventually(() => namesIn(watch).includes(kept));
      await world.stack.admin.patch(role, { rules: [rule('pods')] });
      const late = await addConfigMap();
      await watch.ended;
      expect(namesIn(watch)).not.toContain(late);
    });

    it('does not finish a write whose last byte comes after a revocation', async () => {
      const { client, revoke } = await member('edit');
      const body = JSON.stringify({ metadata: { name: 'held-back' } });
      const headers = { 'content-type': 'application/json', 'content-length': body.length };
      const sent = rawRequest(client, 'POST', CONFIG_MAPS, headers);
      const response = responseTo(sent);
      await new Promise((resolve) => sent.write(body.slice(0, -1), resolve));
      expectStatus(await client.get(CONFIG_MAPS), 200);
      await revoke();
      sent.end('}');
      expect((await response).statusCode).toBe(403);
      expect((await world.east.admin.get(`${CONFIG_MAPS}/held-back`)).status).toBe(404);
    });

    it('forwards and revokes on a replica that has lost NATS, which then stops with a stream open', async () => {
      const relay = await natsRelay(world.stack.natsUrl);
      const replica = await world.stack.serve('gateway', { POSTERN_NATS_URL: relay.url });
      const there = (client) => client.at(`${replica.url}/clusters/east`);
      const { client, revoke } = await member('view');
      await eventually(async () => expectStatus(await there(owner).get(POD), 200));
      expectStatus(await there(client).get(POD), 200);
      relay.close();

      const [revoked, kept] = await Promise.all(
        [client, owner].map((each) => there(each).watch(CONFIG_MAPS)),
      );
      await revoke();
      expect((await there(client).get(POD)).status).toBe(403);
      await revoked.ended;
      const late = await addConfigMap();
      await eventually(() => namesIn(kept).includes(late));
      expect(await replica.process.stop()).toBe(0);
      await kept.ended;
    });
  });
}
