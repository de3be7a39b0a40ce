import pg from 'pg';

const UNTRUSTED_CERTIFICATE = /CERT|CRL|SELF_SIGNED|UNABLE_TO_|INVALID_(CA|PURPOSE)|PATH_LENGTH/;

/** The first that matches counts. The driver's own errors have no code, and all of PgBouncer's have the same. */
const KINDS = [
  ['no TLS', '', /does not support SSL/],
  ['not PostgreSQL', '', /error establishing an SSL connection/],
  ['no password', '', /^SASL:.*client password/],
  ['login method', '', /^SASL:|authenticationOk message type/],
  ['no login rule', '08P01', /SSL required|login rejected/],
  ['wrong password', '08P01', /authentication failed|no such user/],
  ['no database', '08P01', /no such database|database .* does not exist/],
  ['startup parameter', '08P01', /unsupported startup parameter/],
  ['too many connections', '08P01', /no more connections|query_wait_timeout/],
  ['no login rule', '28000', /pg_hba\.conf|certificate/],
  ['wrong password', '28P01'],
  ['login refused', '28000'],
  ['no database', '3D000'],
  ['no right', '42501'],
  ['name in use', '42P07'],
  ['read-only', '25006'],
  ['too many connections', '53300'],
  ['unknown host', 'ENOTFOUND'],
  ['wrong host name', 'ERR_TLS_CERT_ALTNAME_INVALID'],
] as const;

/** SQLSTATE classes of a server that is starting, stopping or busy: connection, rollback, operator intervention. */
const PASSING = /^(08|40|57P|55P03|57014)/;

export type FailureKind =
  (typeof KINDS)[number][0] | 'untrusted certificate' | 'handshake' | 'refused' | 'not up';

/** What an error of the driver, the network or the server means. */
export function driverFailure(error: unknown) {
  const { message = '', code = '' } = Object(error) as { message?: string; code?: string };
  const kind = kindOf(error, code, message);
  const transport: FailureKind[] = [
    'no TLS',
    'no login rule',
    'untrusted certificate',
    'wrong host name',
    'handshake',
  ];
  return {
    kind,
    // OpenSSL's messages are a line of addresses, and a failure at each of a host's addresses has none.
    reason: kind === 'handshake' ? code : message || code,
    /** Whether the other way, with TLS or without, might work. */
    concernsTransport: transport.includes(kind),
  };
}

function kindOf(error: unknown, code: string, message: string): FailureKind {
  const known = KINDS.find(([, own, text]) => own === code && (text?.test(message) ?? true));
  if (known) return known[0];
  if (error instanceof pg.DatabaseError) return PASSING.test(code) ? 'not up' : 'refused';
  if (code.startsWith('ERR_SSL_') || code === 'EPROTO') return 'handshake';
  return UNTRUSTED_CERTIFICATE.test(code) ? 'untrusted certificate' : 'not up';
}
