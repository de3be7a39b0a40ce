import type { Socket } from 'node:net';
import { TLSSocket, type PeerCertificate } from 'node:tls';
import { readCertificates } from '@postern/pki';
import type { Settings } from '@postern/settings';

export interface ClientCertificate {
  /** Whether the handshake traced it to a trusted authority. */
  trusted: boolean;
  /** The CN, or empty if there is not exactly one. */
  user: string;
  /** The subject's O attributes. */
  groups: readonly string[];
  serialNumber: string;
  /** In epoch milliseconds. A connection can outlive it. */
  notAfter: number;
}

const bySocket = new WeakMap<Socket, ClientCertificate | undefined>();

/** Postern's own authority, and any others that the settings name. */
export async function clientAuthorities({ files, clientCaFile }: Settings): Promise<string[]> {
  const others = clientCaFile ? await readCertificates(clientCaFile) : [];
  return [...(await readCertificates(files.caCertificate)), ...others];
}

/** What the peer presented. It is read once for each connection. */
export function certificateOf(socket: Socket): ClientCertificate | undefined {
  if (!(socket instanceof TLSSocket)) return undefined;
  if (!bySocket.has(socket))
    bySocket.set(socket, describeCertificate(socket.getPeerCertificate(), socket.authorized));
  return bySocket.get(socket);
}

/** Node.js gives an empty object where there was no certificate, and null once the socket has closed. */
function describeCertificate(
  peer: Partial<PeerCertificate> | null,
  trusted: boolean,
): ClientCertificate | undefined {
  if (!peer?.raw) return undefined;
  // A repeated attribute comes as a list.
  const { CN, O = [] } = (peer.subject ?? {}) as Record<string, string | string[] | undefined>;
  return {
    trusted,
    user: typeof CN === 'string' ? CN : '',
    groups: [O].flat(),
    serialNumber: peer.serialNumber ?? '',
    notAfter: Date.parse(peer.valid_to ?? ''),
  };
}
