import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type Server } from 'node:https';
import { fileURLToPath } from 'node:url';
import { servingCertificate } from '@postern/pki';

/** Runs a baseline's server in a process of its own, with the stack's serving certificate. */
export async function startBaseline(file: string, stack, options = {}) {
  const child = fork(fileURLToPath(new URL(file, import.meta.url)), {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  child.send({ tls: await servingCertificate(stack.settings), ...options });
  const [port] = await once(child, 'message');
  return { port, stop: () => child.kill() };
}

/** The child's side: listens on loopback, lets `serve` add its handler, and exits with the parent. */
export function runBaseline(serve: (server: Server, port: number, options) => void) {
  process.once('disconnect', () => process.exit());
  process.once('message', async ({ tls, ...options }) => {
    const server = createServer(tls).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address();
    serve(server, port, options);
    process.send(port);
  });
}
