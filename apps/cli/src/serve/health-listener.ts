import { once } from 'node:events';
import { createServer } from 'node:http';
import { StartError } from '@postern/settings';

/** Answers probes in plain HTTP. `unmet` names what keeps the service from being ready. Returns its stop. */
export async function listenForProbes(host: string, port: number, unmet: () => Promise<string[]>) {
  async function answer(path: string | undefined): Promise<[code: number, text: string]> {
    if (path === '/livez') return [200, 'ok'];
    if (path !== '/readyz') return [404, 'only /livez and /readyz are here'];
    const awaited = await unmet();
    return awaited.length === 0 ? [200, 'ok'] : [503, `waiting for ${awaited.join(', ')}`];
  }
  const server = createServer(({ url }, response) => {
    void answer(url?.split('?')[0]).then(([code, text]) =>
      response.writeHead(code, { 'content-type': 'text/plain', connection: 'close' }).end(text),
    );
  });
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    throw new StartError(`POSTERN_HEALTH_PORT: cannot listen on port ${port}: ${String(cause)}`, { cause });
  });
  return () => server.close();
}
