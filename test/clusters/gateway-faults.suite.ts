import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, expectStatus, needs } from '@postern/testing';
import { collect, rawRequest, responseTo } from './gateway-clients.js';
import { startServer } from './loopback-server.js';

const CLUSTERS = '/apis/postern.io/v1/clusters';
const PATH = '/apis/test.example/v1/things';
const OPENAPI = '/openapi/v2';
const MiB = 1024 * 1024;
const FIXED = {
  '/version': { major: '1', minor: '34', gitVersion: 'v1.34.0' },
  '/apis': { groups: [] },
  '/api/v1/namespaces/kube-system': { metadata: { uid: 'stand-in' } },
};

/** Writes until nothing more is taken, and returns how much was. */
async function fill(stream, limit) {
  const chunk = Buffer.alloc(MiB);
  let written = 0;
  while (written < limit) {
    written += MiB;
    const isTaken = new Promise((resolve) => stream.write(chunk, () => resolve(true)));
    if (!(await Promise.race([isTaken, sleep(300, false)]))) break;
  }
  return written;
}

/** The cluster is a stand-in here, because a real one does not misbehave, or show what it was sent. */
export function gatewayFaultsSuite(world) {
  describe('the gateway and a faulty cluster', () => {
    let standIn, client, binding;
    let answer;

    /** The stand-in's side of the next request. */
    const nextRequest = () => new Promise((resolve) => (answer = (...both) => resolve(both)));

    beforeAll(async () => {
      standIn = await startServer((request, response) => {
        if (request.url.startsWith(PATH) || request.url === OPENAPI)
          return answer(
            request.on('error', () => undefined),
            response,
          );
        const body = FIXED[request.url];
        response.writeHead(body ? 200 : 404, { 'content-type': 'application/json' });
        response.end(JSON.stringify(body ?? {}));
      });
      const spec = { server: standIn.url, certificateAuthority: standIn.ca, paused: true };
      await world.stack.admin.create(CLUSTERS, { metadata: { name: 'faulty' }, spec, token: 'of-postern' });
      client = world.on('faulty', await world.stack.user('faults'));
      binding = await world.grant('cluster-reader', 'faults');
    });

    afterAll(async () => {
      standIn?.close();
      await world.stack.admin.delete(`${CLUSTERS}/faulty`);
      await world.stack.admin.delete(binding);
    });

    it("sends none of the client's credentials, and no header that it does not know", async () => {
      answer = (request, response) =>
        response.setHeader('content-type', 'application/json').end(JSON.stringify(request.headers));
      const { body, headers } = await client.get(PATH, {
        accept: 'application/json',
        cookie: 'session=1',
        'proxy-authorization': 'Basic eA==',
        'x-remote-user': 'admin',
        'x-forwarded-for': '192.0.2.1',
        'audit-id': 'chosen',
        'sec-websocket-protocol': 'base64url.bearer.authorization.k8s.io.eA',
      });
      expect(body).toEqual({
        host: new URL(standIn.url).host,
        connection: 'keep-alive',
        accept: 'application/json',
        authorization: 'Bearer of-postern',
        'audit-id': headers['audit-id'],
        'x-forwarded-for': expect.stringMatching(/127\.0\.0\.1$|^::1$/),
        'impersonate-user': 'postern:faults',
        'impersonate-group': expect.stringMatching(/^postern:cluster:\w+$/),
      });
    });

    it("keeps the cluster's pages, cookies and redirects off Postern's origin", async () => {
      answer = (_request, response) => {
        response.writeHead(302, {
          'content-type': 'text/html',
          'set-cookie': 'session=1',
          location: '/console/',
          'content-security-policy': 'default-src *',
          'access-control-allow-origin': '*',
          'service-worker-allowed': '/',
          'cache-control': 'public, max-age=600',
          warning: '299 - "old"',
        });
        response.end('<script></script>');
      };
      const { date, connection, 'audit-id': id, ...headers } = (await client.get(PATH)).headers;
      expect(headers).toEqual({
        'content-type': 'text/html',
        'transfer-encoding': 'chunked',
        location: '/clusters/faulty/console/',
        'content-security-policy': "sandbox; default-src 'none'; frame-ancestors 'none'",
        'x-content-type-options': 'nosniff',
        'cache-control': 'no-store',
        warning: expect.stringContaining('299 - "old"'),
      });
    });

    needs('kubectl').it(
      "does not let the cluster redirect a deletion to one of Postern's objects",
      async () => {
        const { admin } = world.stack;
        const groups = '/apis/user.openshift.io/v1/groups';
        await admin.create(groups, { metadata: { name: 'faults-kept' } });
        answer = (_request, response) => response.writeHead(307, { location: `${groups}/faults-kept` }).end();
        const { code } = await world.on('faulty', admin).kubectl(`delete --raw /clusters/faulty${PATH}/a`);
        expect([code, (await admin.get(`${groups}/faults-kept`)).status]).toEqual([1, 200]);
      },
    );

    it("refuses another site's use of a client certificate, and unknown upgrades", async () => {
      const admin = world.on('faulty', world.stack.admin);
      const before = standIn.requests.filter(({ url }) => url === PATH).length;
      const refused = await Promise.all([
        admin.post(PATH, {}, { origin: 'https://example.org' }),
        admin.get(PATH, { 'sec-fetch-site': 'cross-site' }),
        client.get(PATH, { connection: 'upgrade', upgrade: 'h2c' }),
        client.post(PATH, {}, { connection: 'upgrade', upgrade: 'websocket' }),
      ]);
      expect(refused.map(({ status }) => status)).toEqual([403, 403, 400, 400]);
      expect(standIn.requests.filter(({ url }) => url === PATH)).toHaveLength(before);
    });

    it('keeps the chunked body of a GET from becoming a request of its own', async () => {
      const smuggled = 'GET /version HTTP/1.1\r\nhost: a\r\n\r\n';
      const arrival = nextRequest();
      const sent = rawRequest(client, 'GET', PATH, { 'transfer-encoding': 'chunked' });
      sent.write(smuggled);
      const [request, response] = await arrival;
      sent.end();
      expect(await text(request)).toBe(smuggled);
      response.end();
      (await responseTo(sent)).resume();
    });

    it.each([
      [
        'a 401',
        (_request, response) => response.writeHead(401).end(),
        "does not accept Postern's credential",
      ],
      [
        'an upgrade that nobody asked for',
        (_request, response) => response.writeHead(101, { connection: 'upgrade', upgrade: 'h2c' }).end(),
        'switched protocols',
      ],
      ['a reset', ({ socket }) => socket.destroy(), 'ECONNRESET; the request may have taken effect'],
    ])('turns %s into a 503', async (_title, misbehave, message) => {
      answer = misbehave;
      const { status, body } = await client.delete(PATH);
      expect([status, body.message]).toEqual([503, expect.stringContaining(message)]);
    });

    it('repeats a read whose idle connection the cluster has closed', async () => {
      answer = (_request, response) => response.end('warm');
      await client.get(PATH);
      answer = ({ socket }) => {
        answer = (_request, response) => response.end('again');
        socket.destroy();
      };
      expect((await client.get(PATH)).text).toBe('again');
    });

    it('does not let a response that breaks off look complete', async () => {
      const arrival = nextRequest();
      const sent = responseTo(rawRequest(client, 'GET', PATH).end());
      const [{ socket }, source] = await arrival;
      source.write('{"items":[');
      const response = await sent;
      socket.destroy();
      await collect(response).closed;
      expect(response.complete).toBe(false);
    });

    it.each(['', '?watch=true'])('reads a response%s no faster than its client', async (query) => {
      const arrival = nextRequest();
      const sent = responseTo(rawRequest(client, 'GET', PATH + query).end());
      const [, source] = await arrival;
      const written = await fill(source, 256 * MiB);
      expect(written).toBeLessThan(64 * MiB);
      source.end();
      let received = 0;
      for await (const chunk of await sent) received += chunk.length;
      expect(received).toBe(written);
    });

    it('adds to an OpenAPI document of any size, no faster than its client reads', async () => {
      const accept = { accept: 'application/com.github.proto-openapi.spec.v2@v1.0+protobuf' };
      async function lengthOf(sent) {
        let received = 0;
        for await (const chunk of await sent) received += chunk.length;
        return received;
      }
      answer = (_request, response) => response.end();
      const added = await lengthOf(responseTo(rawRequest(client, 'GET', OPENAPI, accept).end()));
      const arrival = nextRequest();
      const sent = responseTo(rawRequest(client, 'GET', OPENAPI, accept).end());
      const [, source] = await arrival;
      const written = await fill(source, 256 * MiB);
      expect(written).toBeLessThan(64 * MiB);
      source.end(Buffer.alloc(33 * MiB));
      expect([added > 0, await lengthOf(sent)]).toEqual([true, written + 33 * MiB + added]);
    });

    it('gives a 503 that no client keeps for an OpenAPI document that is none', async () => {
      answer = (_request, response) => response.setHeader('etag', '"1"').end('<html>');
      const { status, headers } = await client.get(OPENAPI);
      expect([status, headers.etag, headers['cache-control']]).toEqual([503, undefined, 'no-store']);
    });

    it('reads a body no faster than the cluster, and hangs up when the client does', async () => {
      const arrival = nextRequest();
      const sent = rawRequest(client, 'POST', PATH);
      expect(await fill(sent, 256 * MiB)).toBeLessThan(64 * MiB);
      const [request] = await arrival;
      sent.destroy();
      await new Promise((resolve) => request.resume().once('close', resolve));
      expect(request.complete).toBe(false);
    });

    it("queues a caller's 33rd request, serves others meanwhile, and authorizes it after its wait", async () => {
      const busy = world.on('faulty', await world.stack.user('faults-busy'));
      const grant = await world.grant('cluster-reader', 'faults-busy');
      const held = [];
      answer = (_request, response) => held.push(response);
      const running = Array.from({ length: 32 }, () => busy.get(PATH).catch(() => undefined));
      await eventually(() => held.length === 32);
      answer = (_request, response) => response.end();
      const queued = rawRequest(busy, 'GET', PATH).end();
      const response = responseTo(queued);
      const discovery = rawRequest(busy, 'GET', '/apis').end();
      const discovered = responseTo(discovery);
      await Promise.all([once(queued, 'finish'), once(discovery, 'finish')]);
      expectStatus(await client.get(PATH), 200);
      expectStatus(await client.get('/apis'), 200);
      expectStatus(await world.stack.admin.delete(grant), 200);
      for (const each of held) each.end();
      await Promise.all(running);
      expect((await response).resume().statusCode).toBe(403);
      // It would have got 429, if the other caller's discovery had waited for it.
      expect((await discovered).resume().statusCode).toBe(200);
    });

    it('gives up on a cluster that has gone silent, serves others meanwhile, and notices its return', async () => {
      answer = (_request, response) => response.end('back');
      await client.get(PATH);
      // Connections are accepted, and then nothing happens on them or on those that are open.
      const [handshake] = standIn.server.listeners('connection');
      const ignored = [];
      const ignore = (socket) => ignored.push(socket);
      standIn.server.off('connection', handshake).on('connection', ignore);
      const arrival = nextRequest();
      const waiting = client.get(PATH);
      await arrival;
      expectStatus(await world.on('east', client).get('/api/v1/nodes'), 200);
      for (const { status, body } of [await waiting, await client.get(PATH)])
        expect([status, body.message]).toEqual([
          503,
          'the cluster "faulty" is unreachable: it does not answer',
        ]);

      answer = (_request, response) => response.end('back');
      standIn.server.off('connection', ignore).on('connection', handshake);
      for (const socket of ignored) handshake.call(standIn.server, socket);
      await eventually(async () => (await client.get(PATH)).text === 'back');
    });

    it('closes the streams of a cluster that is removed', async () => {
      const upgraded = once(standIn.server, 'upgrade');
      const sent = rawRequest(client, 'POST', `${PATH}/a/exec`, {
        connection: 'upgrade',
        upgrade: 'SPDY/3.1',
      }).end();
      const [, source] = await upgraded;
      source.on('error', () => undefined);
      source.write('HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: SPDY/3.1\r\n\r\n');
      const tunnel = collect((await once(sent, 'upgrade'))[1]);
      answer = (_request, response) => response.flushHeaders();
      const watch = await client.watch(PATH);
      const streams = async () => (await world.stack.admin.get('/metrics')).text;
      expect(await streams()).toContain('postern_cluster_open_streams{cluster="faulty"} 2');

      expectStatus(await world.stack.admin.delete(`${CLUSTERS}/faulty`), 200);
      await Promise.all([tunnel.closed, watch.ended]);
      expect((await client.get(PATH)).status).toBe(404);
    });
  });
}
