import { once } from 'node:events';
import { connect } from 'node:net';

const DEFAULT_PORT = 4222;
const TIMEOUT_MS = 1_000;

/** A URL's host, without the brackets of an IPv6 address. */
export const hostOf = (url: string) => new URL(url).hostname.replace(/^\[|\]$/g, '');

/** Such a server just closes the connection, and the client does not pass on the greeting that says why. */
export async function asksForClientCertificate(url: string): Promise<boolean> {
  const socket = connect(Number(new URL(url).port) || DEFAULT_PORT, hostOf(url));
  try {
    const [greeting] = (await once(socket, 'data', { signal: AbortSignal.timeout(TIMEOUT_MS) })) as [Buffer];
    return /"tls_verify":\s*true/.test(greeting.toString());
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
