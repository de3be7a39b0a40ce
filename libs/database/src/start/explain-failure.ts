import { isStatusError } from '@postern/api';
import { StartError } from '@postern/settings';
import type { DatabaseUrl } from '../connection/database-url.js';
import { driverFailure, type FailureKind } from '../connection/driver-failure.js';
import { WrongSetting } from '../connection/wrong-setting.js';

const PASSWORD = 'put it in the URL, or set POSTERN_DATABASE_PASSWORD_FILE';

const EXPLANATIONS: Record<FailureKind, (reason: string, url: DatabaseUrl) => string> = {
  'not up': (reason, url) =>
    `cannot reach PostgreSQL at ${addressOf(url)} (${reason}): start it, or correct the host and port`,
  'too many connections': (reason) =>
    `${reason}: raise the connection limit of the server, role or pooler, or stop other clients`,
  'unknown host': (_, { host }) => `the host "${host}" is not known: correct its name`,
  'not PostgreSQL': (_, url) => `${addressOf(url)} does not answer as PostgreSQL does: correct the port`,
  'no TLS': () =>
    'the server has no TLS: turn on its "ssl" setting, or use sslmode=disable on a trusted network',
  'untrusted certificate': (reason) =>
    `the server's certificate is not trusted (${reason}): set sslrootcert to the CA that issued it, or renew it`,
  'wrong host name': (_, { host }) =>
    `the server's certificate is not for "${host}": use a host name that it lists, or sslmode=verify-ca`,
  handshake: (reason) =>
    `the TLS handshake failed (${reason}): check sslcert, sslkey and sslnegotiation against the server's settings`,
  'no password': () => `the server asks for a password: ${PASSWORD}`,
  'wrong password': (reason) => `${reason}: check the role's name and password, and ${PASSWORD}`,
  'login method': (reason) => `the login failed (${reason}): have the server ask for scram-sha-256`,
  'no login rule': (reason) =>
    `${reason}: allow this client in pg_hba.conf, or give the sslmode, sslcert and sslkey that it asks for`,
  'login refused': (reason) => `${reason}: name a role that exists and may log in, with its password`,
  'no database': (reason) => `${reason}: create the database, or correct its name`,
  'startup parameter': (reason) =>
    `${reason}: PgBouncer does not pass it on, so remove it, and unset PGOPTIONS`,
  'no right': (reason) =>
    `${reason}: use a role that has CONNECT and CREATE on the database and owns Postern's schemas, or run "postern migrate" and give each service its own role`,
  'name in use': (reason) => `${reason}: give Postern a database of its own`,
  'read-only': (reason) => `${reason}: use the primary, with default_transaction_read_only off`,
  refused: (reason) => `the server refused (${reason}): check the URL's options, and the server's log`,
};

const addressOf = ({ host, port }: DatabaseUrl) => `${host.includes(':') ? `[${host}]` : host}:${port}`;

/** One line for a failure of the database. Undefined for any other error, which is a bug. */
export function explainFailure(error: unknown, url: DatabaseUrl) {
  const cause = isStatusError(error) ? error.cause : undefined;
  const refusal = [error, cause].find((each) => each instanceof StartError);
  if (refusal) return { error: refusal, passes: false };
  if (cause === undefined) return undefined;
  const { kind, reason } = driverFailure(cause);
  return {
    error: new WrongSetting(EXPLANATIONS[kind](reason, url)),
    /** Whether the server is only not up yet, or not taking connections yet. */
    passes: kind === 'not up' || kind === 'too many connections',
  };
}
