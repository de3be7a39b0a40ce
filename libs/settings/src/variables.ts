import { z } from 'zod';

const port = z
  .string()
  .refine((text) => /^\d+$/.test(text) && +text >= 1 && +text <= 65535, 'must be a port from 1 to 65535')
  .transform(Number);

const list = z.string().transform((text) =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean),
);

const url = (...schemes: string[]) =>
  z.string().refine((text) => schemes.some((scheme) => URL.parse(text)?.protocol === `${scheme}:`), {
    error: `must be a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`,
    abort: true,
  });

const databaseUrl = z
  .string()
  .refine((text) => !/^postgres(ql)?:/i.test(text) || URL.canParse(text), {
    error:
      'must look like postgres://role:password@host:5432/database, with one host: percent-encode any / ? or # in the password',
    abort: true,
  })
  .pipe(url('postgres', 'postgresql'));

const origin = url('https')
  .refine((text) => new URL(text).href === `${new URL(text).origin}/`, 'must have no path, query or user')
  .transform((text) => new URL(text).origin);

// The NATS client reads the host as that of an HTTP URL.
const isNatsUrl = (text: string) =>
  /^(nats|tls):\/\/([\w.-]+|\[[\da-f:.]+\])(:[1-9]\d*)?\/?$/i.test(text) &&
  URL.canParse(text.replace(/^\w+/, 'http'));

// The NATS client ignores a user, and may take a password's digits for the port.
const natsUrls = z
  .string()
  .refine(
    (text) => !text.includes('@'),
    'must have no user, password or token: remove it, because Postern logs in with keys/nats.creds in POSTERN_DATA_DIR',
  )
  .pipe(list)
  .refine(
    (urls) => urls.length > 0 && urls.every(isNatsUrl),
    'must list URLs such as nats://host:4222 or tls://host:4222, separated by commas',
  );

const addressRange = z
  .union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'must list IP addresses or CIDR ranges')
  .refine((range) => !range.endsWith('/0'), 'may not trust every address');

const UNITS: Record<string, number> = { Ki: 2 ** 10, Mi: 2 ** 20, Gi: 2 ** 30 };

const quota = (pattern: RegExp, form: string) =>
  z
    .string()
    .refine((text) => text === 'unlimited' || pattern.test(text), `must be ${form}, or "unlimited"`)
    .transform((text) => (text === 'unlimited' ? Infinity : parseInt(text) * (UNITS[text.slice(-2)] ?? 1)))
    .optional();

const countQuota = quota(/^[1-9]\d{0,14}$/, 'a whole number of 1 or more');

/** Every setting, by the name of its environment variable. */
export const variables = z.object({
  POSTERN_DATA_DIR: z.string().default('.data').describe('Holds the keys and, under `start`, all state.'),
  POSTERN_CACHE_DIR: z.string().optional().describe('Holds the server programs that `start` runs.'),
  POSTERN_HOST: z.string().default('127.0.0.1').describe('The address that the public listeners bind.'),
  POSTERN_PORT: port.default(8443).describe("The API's port."),
  POSTERN_OAUTH_PORT: port.optional().describe("The OAuth server's port. Default: the API's + 1."),
  POSTERN_GRPC_PORT: port.optional().describe("The gRPC port. Default: the API's + 2."),
  POSTERN_NATS_PORT: port.optional().describe("The embedded NATS server's port. Default: the API's + 3."),
  POSTERN_POSTGRES_PORT: port.optional().describe("The embedded PostgreSQL's port. Default: the API's + 4."),
  POSTERN_HEALTH_PORT: port.optional().describe('Where `serve` answers /livez and /readyz in plain HTTP.'),
  POSTERN_PUBLIC_URL: origin
    .optional()
    .describe('The API as clients reach it. Default: https://localhost:<port>.'),
  POSTERN_OAUTH_PUBLIC_URL: origin.optional().describe('The OAuth server as clients reach it. Likewise.'),
  POSTERN_TLS_CERT_FILE: z
    .string()
    .optional()
    .describe("A serving certificate chain, in place of Postern's own."),
  POSTERN_TLS_KEY_FILE: z.string().optional().describe('Its private key.'),
  POSTERN_TLS_NAMES: list
    .default([])
    .describe("More names and addresses for Postern's own serving certificate."),
  POSTERN_CLIENT_CA_FILE: z.string().optional().describe('More CAs whose client certificates are accepted.'),
  POSTERN_TRUSTED_PROXIES: list
    .pipe(z.array(addressRange))
    .optional()
    .describe('Addresses or CIDR ranges of reverse proxies whose X-Forwarded-For is trusted.'),
  POSTERN_DATABASE_URL: databaseUrl.optional().describe('An external PostgreSQL primary.'),
  POSTERN_DATABASE_PASSWORD_FILE: z.string().optional().describe("Holds the password of that URL's role."),
  POSTERN_POSTGRES_BIN: z.string().optional().describe('The postgres program that `start` runs.'),
  POSTERN_NATS_URL: natsUrls.optional().describe('External NATS servers.'),
  POSTERN_NATS_CA_FILE: z.string().optional().describe("The CAs that sign those servers' certificates."),
  POSTERN_NATS_STREAM_REPLICAS: z
    .string()
    .regex(/^[1-5]$/, 'must be a number from 1 to 5')
    .transform(Number)
    .optional()
    .describe('How many servers of a NATS cluster keep the event stream.'),
  POSTERN_NATS_SERVER_BIN: z.string().optional().describe('The nats-server program that `start` runs.'),
  POSTERN_LOG_LEVEL: z
    .enum(['debug', 'info', 'warn', 'error'])
    .default('info')
    .describe('The lowest level that is logged.'),
  POSTERN_AUDIT_RETENTION_DAYS: z
    .string()
    .regex(/^[1-9]\d{0,4}$/, 'must be a number of days, from 1 to 99999')
    .transform(Number)
    .default(90)
    .describe('How long audit entries are kept.'),
  POSTERN_CLUSTERS_SERVICE: z
    .enum(['on', 'off'], 'must be on or off')
    .default('on')
    .describe('Whether `start` runs the clusters service.'),
  POSTERN_ROUTE_DOMAIN: z.string().default('apps.localhost').describe('The domain of generated Route hosts.'),
  POSTERN_TOKEN_ALGORITHM: z
    .enum(['ES256', 'RS256'])
    .default('ES256')
    .describe("Signs service accounts' tokens."),
  POSTERN_MAX_REQUESTED_TOKEN_SECONDS: z
    .string()
    .refine((text) => /^\d+$/.test(text) && +text >= 600, 'must be a number of seconds, 600 or more')
    .transform(Number)
    .optional()
    .describe("The longest lifetime of an account's requested token. Default: no limit."),
  POSTERN_REGISTRY_HOSTS: list
    .default(['image-registry.openshift-image-registry.svc:5000'])
    .describe('The registry hosts named in generated pull secrets.'),
  POSTERN_MAX_PROJECTS_PER_USER: countQuota.describe('How many projects one requester may have.'),
  POSTERN_MAX_OBJECTS_PER_PROJECT: countQuota.describe('How many objects one project may hold.'),
  POSTERN_MAX_BYTES_PER_PROJECT: quota(
    /^[1-9]\d{0,14}([KMG]i)?$/,
    'a number of bytes, such as 1000000 or 256Mi',
  ).describe('How large the objects of one project may be together.'),
  POSTERN_MAX_TOKENS_PER_USER: countQuota.describe('How many live OAuth tokens one user may have.'),
});
