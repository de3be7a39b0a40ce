import { once } from 'node:events';
import { createServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { TestAuthority } from '@postern/testing';
import { ClusterClient } from './cluster-client.js';
import { Exchange } from './exchange.js';

let server, authority;

beforeAll(async () => {
  authority = await TestAuthority.root('cluster');
  const { cert, key } = await authority.server('kubernetes.test');
  server = createServer({ cert, key }, ({ socket }, response) => response.end(String(socket.remotePort)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
});
afterAll(() => server.close());

async function withClient(changes, use) {
  const spec = {
    server: `https://127.0.0.1:${server.address().port}`,
    certificateAuthority: authority.cert,
    tlsServerName: 'kubernetes.test',
    ...changes,
  };
  const client = new ClusterClient({ metadata: { name: 'east' }, spec });
  async function get() {
    const exchange = new Exchange(async () => undefined);
    const { message } = await client.send({ method: 'GET', url: '/', headers: {} }, exchange);
    return text(message).finally(() => exchange.end());
  }
  return use(get).finally(() => client.close());
}

it('uses one connection for requests that follow each other', () =>
  withClient({}, async (get) => expect(await get()).toBe(await get())));

it.each([
  ['another name', { tlsServerName: 'other.test' }, 'ERR_TLS_CERT_ALTNAME_INVALID'],
  ['an address that it does not name', { tlsServerName: undefined }, 'ERR_TLS_CERT_ALTNAME_INVALID'],
  ["the system's authorities", { certificateAuthority: undefined }, 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
])('refuses a certificate that is checked against %s', (_title, changes, code) =>
  withClient(changes, (get) =>
    expect(get()).rejects.toMatchObject({ code: 503, message: `the cluster "east" is unreachable: ${code}` }),
  ),
);
