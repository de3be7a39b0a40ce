import { once } from 'node:events';
import { createServer } from 'node:https';
import { LOOPBACK } from '@postern/embedded-servers';
import { TestAuthority } from '@postern/testing';

/** An HTTPS server that records its requests. `close` also cuts upgraded connections. */
export async function startServer(handle) {
  const authority = await TestAuthority.root('stand-in');
  const { cert, key } = await authority.server(LOOPBACK);
  const requests = [];
  const sockets = new Set();
  const server = createServer({ cert, key }, (request, response) => {
    requests.push(request);
    handle(request, response);
  });
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, LOOPBACK), 'listening');
  const { port } = server.address();
  function close() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  return { server, port, url: `https://${LOOPBACK}:${port}`, ca: authority.cert, requests, close };
}
