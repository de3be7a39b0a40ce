import { once } from 'node:events';
import { createServer, request } from 'node:https';

/**
 * A TLS proxy on `port` in front of `target`. `forward` gives the extra options of the onward
 * request, such as its headers and a client certificate.
 */
export async function startProxy({ cert, key }, port, target, forward) {
  const seen: string[] = [];
  const server = createServer({ cert, key }, (incoming, outgoing) => {
    seen.push(`${incoming.method} ${incoming.url.split('?')[0]}`);
    const extra = forward(incoming);
    const options = {
      method: incoming.method,
      path: incoming.url,
      agent: false,
      ...extra,
      headers: { ...incoming.headers, host: new URL(target).host, ...extra.headers },
    };
    const onward = request(target, options, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on('error', () => outgoing.destroy()));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `https://localhost:${server.address().port}`,
    seen,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
