import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeText } from '@postern/api';
import { StartError } from './start-error.js';
import { dataFiles } from './data-files.js';
import { variables } from './variables.js';

type Environment = Readonly<Record<string, string | undefined>>;

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type,
   @typescript-eslint/no-extraneous-class -- Nest injects by class, and the interface gives the class its fields. */
export interface Settings extends ReturnType<typeof readSettings> {}
export abstract class Settings {}
/* eslint-enable */

/** Throws a {@link StartError} that names each wrong or unknown setting. */
export function readSettings(environment: Environment = process.env) {
  const set = parse(environment);
  const port = set.POSTERN_PORT;
  const oauthPort = set.POSTERN_OAUTH_PORT ?? portAfter(port, 1);
  const dataDir = resolve(set.POSTERN_DATA_DIR);
  return {
    dataDir,
    files: dataFiles(dataDir),
    cacheDir: set.POSTERN_CACHE_DIR && resolve(set.POSTERN_CACHE_DIR),
    host: set.POSTERN_HOST,
    port,
    oauthPort,
    grpcPort: set.POSTERN_GRPC_PORT ?? portAfter(port, 2),
    natsPort: set.POSTERN_NATS_PORT ?? portAfter(port, 3),
    postgresPort: set.POSTERN_POSTGRES_PORT ?? portAfter(port, 4),
    healthPort: set.POSTERN_HEALTH_PORT,
    publicUrl: set.POSTERN_PUBLIC_URL ?? new URL(`https://localhost:${port}`).origin,
    oauthPublicUrl: set.POSTERN_OAUTH_PUBLIC_URL ?? new URL(`https://localhost:${oauthPort}`).origin,
    tlsFiles: tlsFiles(set.POSTERN_TLS_CERT_FILE, set.POSTERN_TLS_KEY_FILE),
    tlsNames: set.POSTERN_TLS_NAMES,
    clientCaFile: set.POSTERN_CLIENT_CA_FILE,
    trustedProxies: set.POSTERN_TRUSTED_PROXIES,
    databaseUrl: withPassword(set.POSTERN_DATABASE_URL, set.POSTERN_DATABASE_PASSWORD_FILE),
    natsUrls: set.POSTERN_NATS_URL,
    natsCaFile: set.POSTERN_NATS_CA_FILE,
    natsStreamReplicas: set.POSTERN_NATS_STREAM_REPLICAS,
    postgresBin: set.POSTERN_POSTGRES_BIN,
    natsServerBin: set.POSTERN_NATS_SERVER_BIN,
    logLevel: set.POSTERN_LOG_LEVEL,
    auditRetentionDays: set.POSTERN_AUDIT_RETENTION_DAYS,
    clustersService: set.POSTERN_CLUSTERS_SERVICE === 'on',
    routeDomain: set.POSTERN_ROUTE_DOMAIN,
    tokenAlgorithm: set.POSTERN_TOKEN_ALGORITHM,
    maxRequestedTokenSeconds: set.POSTERN_MAX_REQUESTED_TOKEN_SECONDS,
    registryHosts: set.POSTERN_REGISTRY_HOSTS,
    quotas: {
      projectsPerUser: set.POSTERN_MAX_PROJECTS_PER_USER,
      objectsPerProject: set.POSTERN_MAX_OBJECTS_PER_PROJECT,
      bytesPerProject: set.POSTERN_MAX_BYTES_PER_PROJECT,
      tokensPerUser: set.POSTERN_MAX_TOKENS_PER_USER,
    },
  };
}

function parse(environment: Environment) {
  const given = Object.entries(environment).flatMap(([name, value]) =>
    name.startsWith('POSTERN_') && value?.trim() ? [[name, value.trim()] as const] : [],
  );
  const result = variables.strict().safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((name) => `${name} is not a setting`)
      : `${String(issue.path[0])}: ${issue.message}`,
  );
  throw new StartError(problems.join('; '));
}

function portAfter(port: number, offset: number): number {
  if (port + offset > 65535)
    throw new StartError('POSTERN_PORT: leaves no room for the ports that follow it');
  return port + offset;
}

function withPassword(databaseUrl: string | undefined, file: string | undefined): string | undefined {
  if (!file) return databaseUrl;
  if (!databaseUrl) throw new StartError('POSTERN_DATABASE_PASSWORD_FILE needs POSTERN_DATABASE_URL');
  const url = new URL(databaseUrl);
  let password: string;
  try {
    password = decodeText(readFileSync(file)).trim();
  } catch (cause) {
    throw new StartError(`POSTERN_DATABASE_PASSWORD_FILE: cannot read ${file}`, { cause });
  }
  if (!password) throw new StartError(`POSTERN_DATABASE_PASSWORD_FILE: ${file} is empty`);
  // A URL without a host, as for a Unix socket, has no other place for it.
  if (url.host) url.password = encodeURIComponent(password);
  else url.searchParams.set('password', password);
  return url.href;
}

function tlsFiles(certificate: string | undefined, key: string | undefined) {
  if (certificate && key) return { certificate, key };
  if (certificate || key)
    throw new StartError('POSTERN_TLS_CERT_FILE and POSTERN_TLS_KEY_FILE must be set together');
  return undefined;
}
