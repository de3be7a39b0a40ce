import { once } from 'node:events';
import { createServer } from 'node:http';
import { StartError } from '@postern/settings';

/** Serves probes over plain HTTP. `failingChecks` lists why the service is not ready. Returns a stop function. */
export async function listenForProbes(host: string, port: number, failingChecks: () => Promise<string[]>) {
  async function respond(path: string | undefined): Promise<[code: number, text: string]> {
    if (path === '/livez') return [200, 'ok'];
    if (path !== '/readyz') return [404, 'only /livez and /readyz are here'];
    const failing = await failingChecks();
    return failing.length === 0 ? [200, 'ok'] : [503, `waiting for ${failing.join(', ')}`];
  }
  const server = createServer(({ url }, response) => {
    void respond(url?.split('?')[0]).then(([code, text]) =>
      response.writeHead(code, { 'content-type': 'text/plain', connection: 'close' }).end(text),
    );
  });
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    throw new StartError(`POSTERN_HEALTH_PORT: cannot listen on port ${port}: ${String(cause)}`, { cause });
  });
  return () => server.close();
}
