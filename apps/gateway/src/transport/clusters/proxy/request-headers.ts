import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { TOKEN_PROTOCOL } from '../../../authentication/credentials.js';

/** Only listed headers reach a cluster. So no credential, cookie or `Impersonate-*` of a client does. */
const ALWAYS = ['accept', 'content-type', 'user-agent', 'kubectl-command', 'kubectl-session'];
/** These change what comes back, so they are left out when Postern reads the response itself. */
const FOR_THE_CLIENT = ['accept-encoding', 'content-encoding', 'if-none-match', 'if-modified-since', 'range'];
const FOR_UPGRADES = [
  'upgrade',
  'origin',
  'sec-websocket-key',
  'sec-websocket-version',
  'sec-websocket-extensions',
];

const RELAYED = [...ALWAYS, ...FOR_THE_CLIENT];

export function pick(headers: IncomingHttpHeaders, names: readonly string[]): OutgoingHttpHeaders {
  const picked: OutgoingHttpHeaders = {};
  for (const name of names) if (headers[name] !== undefined) picked[name] = headers[name];
  return picked;
}

export const headersToFetch = (headers: IncomingHttpHeaders) => pick(headers, ALWAYS);

export const headersToRelay = (headers: IncomingHttpHeaders) => pick(headers, RELAYED);

const listOf = (header: string | string[] = '') =>
  String(header)
    .split(',')
    .map((value) => value.trim())
    .filter((value) => value !== '');

export function headersToUpgrade(headers: IncomingHttpHeaders): OutgoingHttpHeaders {
  const upgrade = { connection: 'Upgrade', ...pick(headers, [...RELAYED, ...FOR_UPGRADES]) };
  const protocols = listOf(headers['sec-websocket-protocol']).filter(
    (protocol) => !protocol.toLowerCase().includes(TOKEN_PROTOCOL),
  );
  // Node.js has joined the repeated header, and older kubelets do not split it.
  const versions = listOf(headers['x-stream-protocol-version']);
  return {
    ...upgrade,
    ...(protocols.length > 0 && { 'sec-websocket-protocol': protocols.join(', ') }),
    ...(versions.length > 0 && { 'x-stream-protocol-version': versions }),
  };
}
