import { checkServerIdentity, type ConnectionOptions, type PeerCertificate } from 'node:tls';
import { readCertificates } from '@postern/pki';
import { type Settings, StartError } from '@postern/settings';
import { hostOf } from './nats-greeting.js';

/**
 * The client ignores a URL's scheme. With these options it refuses every server without TLS, also when it
 * reconnects, and also one that it learned of from the cluster.
 */
export async function natsTls(urls: readonly string[], { natsCaFile }: Pick<Settings, 'natsCaFile'>) {
  if (!urls.some((url) => new URL(url).protocol === 'tls:')) {
    if (natsCaFile) throw new StartError('POSTERN_NATS_CA_FILE needs tls:// servers in POSTERN_NATS_URL');
    return undefined;
  }
  const hosts = urls.map(hostOf);
  return {
    ca: natsCaFile && (await readAuthorities(natsCaFile)),
    checkServerIdentity: (name, certificate) => checkName(name, certificate, hosts),
  } satisfies ConnectionOptions;
}

async function readAuthorities(file: string): Promise<string> {
  try {
    return (await readCertificates(file)).join('');
  } catch (error) {
    throw error instanceof StartError ? new StartError(`POSTERN_NATS_CA_FILE: ${error.message}`) : error;
  }
}

/** For a server that it dials by address, the client gives no name, and Node.js would ask for "localhost". */
function checkName(name: string, certificate: PeerCertificate, hosts: readonly string[]): Error | undefined {
  const errors = (name === 'localhost' ? hosts : [name]).map((host) =>
    checkServerIdentity(host, certificate),
  );
  return errors.includes(undefined) ? undefined : errors[0];
}
