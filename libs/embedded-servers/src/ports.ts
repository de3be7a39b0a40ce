import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { errorCode } from '@postern/files';
import { StartError } from '@postern/settings';

/** The embedded servers listen only on loopback, whatever address the public listeners bind. */
export const LOOPBACK = '127.0.0.1';

export async function anyFreePort(): Promise<number> {
  const probe = createServer();
  await once(probe.listen(0, LOOPBACK), 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

export async function requireFreePort(host: string, port: number, purpose: string): Promise<void> {
  const probe = createServer((socket) => socket.destroy());
  try {
    await once(probe.listen(port, host), 'listening');
  } catch (error) {
    throw new StartError(
      errorCode(error) === 'EADDRINUSE'
        ? `port ${port}, for ${purpose}, is in use: free it, or move all ports with POSTERN_PORT`
        : `cannot listen on ${host}:${port} (${String(errorCode(error))}): check POSTERN_HOST and POSTERN_PORT`,
    );
  }
  await once(probe.close(), 'close');
}
