import { z } from 'zod';
import { CommandError } from '../command-error.js';
import type { Connection } from './connection.js';
import { parseJson, type Transport } from './transport.js';

// These two must go on matching the servers of earlier releases.
const POSTERN_VERSION = /\+postern\b/;
/** Kubernetes and OpenShift send a UUID. */
const POSTERN_AUDIT_ID = /^[0-9a-f]{12}-[0-9a-z]+$/;

const version = z.object({ gitVersion: z.string().max(100) });

/**
 * Throws unless the server is Postern. A cluster would accept most of the same requests, and ignore what only
 * Postern enforces, such as a binding's expiry. API groups prove nothing, since anyone can add one to a cluster.
 */
export async function requirePostern(connection: Connection, transport: Transport): Promise<void> {
  const { server, token } = connection;
  const ask = (credentials = {}) =>
    transport.exchange(`${server}/version`, {
      method: 'GET',
      headers: { accept: 'application/json', ...credentials },
    });
  let answer = await ask();
  // Only a proxy that lets nothing through without the token gets to see it this early.
  if (token && isRefusal(answer.statusCode) && !answer.headers['audit-id'])
    answer = await ask({ authorization: `Bearer ${token}` });

  const { statusCode, headers, text } = answer;
  const reported = version.safeParse(parseJson(text)).data?.gitVersion;
  // The header is there even when Postern refuses the caller, or has lost its database.
  if (reported ? POSTERN_VERSION.test(reported) : POSTERN_AUDIT_ID.test(String(headers['audit-id']))) return;

  const named = connection.context === undefined ? server : `${server} (context "${connection.context}")`;
  const answered = `it answered /version with HTTP ${statusCode}`;
  if (statusCode === 429 || statusCode >= 500)
    throw new CommandError(`${named} is not available: ${answered}. Try again later`);
  const remedy = 'Choose a Postern context with --context, or run: postern login <server>';
  if (isRefusal(statusCode) && !headers['audit-id'])
    throw new CommandError(`cannot tell whether ${named} is Postern: ${answered}. ${remedy}`);
  const evidence = reported ? `it reports version ${reported}` : `${answered}, and not as Postern does`;
  throw new CommandError(`${named} is not Postern: ${evidence}. ${remedy}`);
}

const isRefusal = (statusCode: number) => statusCode === 401 || statusCode === 403;
