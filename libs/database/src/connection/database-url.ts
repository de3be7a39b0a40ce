import { unescape } from 'node:querystring';
import { WrongSetting } from './wrong-setting.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** libpq's parameters for TLS, each with the variable that gives its default. */
const TLS_VARIABLES = {
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcrl: 'PGSSLCRL',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslnegotiation: 'PGSSLNEGOTIATION',
  channel_binding: 'PGCHANNELBINDING',
};
/** The pg driver takes these server settings as parameters of their own. */
const TIMEOUTS = ['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout'];
const KNOWN = [
  ...['host', 'port', 'user', 'password', 'application_name', 'options', 'ssl', 'sslpassword'],
  // These ask for what Postern does anyway.
  ...['uselibpqcompat', 'target_session_attrs'],
  ...Object.keys(TLS_VARIABLES),
  ...TIMEOUTS,
];
/** The values of the pg driver's `ssl` parameter, as modes. */
const SSL_VALUES = new Map([
  ['true', 'verify-full'],
  ['1', 'verify-full'],
  ['false', 'disable'],
  ['0', 'disable'],
]);

export type TlsParameters = Partial<Record<keyof typeof TLS_VARIABLES | 'sslpassword', string>>;
export type DatabaseUrl = ReturnType<typeof parseDatabaseUrl>;

/** The driver fills what is undefined from PGHOST, PGUSER and the like. */
export function parseDatabaseUrl(text: string, environment: Environment) {
  const url = new URL(text);
  const given = new Map([...url.searchParams].filter(([, value]) => value !== ''));
  const unknown = [...url.searchParams].filter(([name]) => !KNOWN.includes(name));
  // Checked first, because any later message might quote a piece of the password as a host or a database.
  if (url.hash || [url.pathname, ...unknown.flat()].some((part) => part.includes('@')))
    throw new WrongSetting('has a stray "@" or "#": percent-encode the password and the database name');

  const host = given.get('host') ?? unescape(url.hostname.replace(/^\[(.+)\]$/, '$1'));
  if (host.includes(',')) throw new WrongSetting('lists several hosts: give one that leads to the primary');
  const port = given.get('port') ?? url.port;
  if (port && !(/^\d+$/.test(port) && +port >= 1 && +port <= 65535))
    throw new WrongSetting('the port must be from 1 to 65535');

  const options = parseOptions(given.get('options') ?? '');
  return {
    host: host || environment.PGHOST || 'localhost',
    port: Number(port || environment.PGPORT || 5432),
    user: given.get('user') ?? (unescape(url.username) || undefined),
    password: given.get('password') ?? (unescape(url.password) || undefined),
    database: unescape(url.pathname.slice(1)) || undefined,
    applicationName: given.get('application_name'),
    tls: tlsParameters(given, environment),
    settings: [...options.settings, ...[...given].filter(([name]) => TIMEOUTS.includes(name))],
    startupOptions: options.others.join(' ') || undefined,
    ignored: unknown.map(([name]) => name),
  };
}

function tlsParameters(given: ReadonlyMap<string, string>, environment: Environment): TlsParameters {
  const parameters: TlsParameters = { sslpassword: given.get('sslpassword') };
  for (const [name, variable] of Object.entries(TLS_VARIABLES))
    parameters[name as keyof TlsParameters] = given.get(name) ?? (environment[variable] || undefined);
  if (given.has('sslmode')) return parameters;

  // libpq would use `prefer` here. Version 0.1 verified the server, and nothing in such a URL asks for less.
  const impliesTls = ['sslrootcert', 'sslcert', 'sslkey', 'sslnegotiation'].some(
    (name) => given.has(name) && given.get(name) !== 'postgres',
  );
  const ssl = given.get('ssl');
  const sslmode = impliesTls ? 'verify-full' : ssl && (SSL_VALUES.get(ssl) ?? ssl);
  return { ...parameters, sslmode: sslmode ?? parameters.sslmode };
}

/**
 * Splits `options` as the server does. Settings are applied after the login, because PgBouncer refuses them
 * in the startup message. Other words stay in that message, where some proxies look for them.
 */
function parseOptions(options: string) {
  const settings: [name: string, value: string][] = [];
  const others: string[] = [];
  for (const [word, assignment] of options.matchAll(/(?:-c\s*|--)((?:\\.|\S)+)|(?:\\.|\S)+/g)) {
    if (assignment === undefined) {
      others.push(word);
      continue;
    }
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(assignment.replace(/\\(.)/g, '$1')) ?? [];
    if (name === undefined || value === undefined)
      throw new WrongSetting(`"${word}" in options has no value: write -c name=value`);
    settings.push([name.replaceAll('-', '_').toLowerCase(), value]);
  }
  return { settings, others };
}
