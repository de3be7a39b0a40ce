import { type ChildProcess, spawn } from 'node:child_process';
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { Agent } from 'node:https';
import { join } from 'node:path';
import { LOOPBACK } from '@postern/embedded-servers';
import { Client } from '../client/client.js';
import { eventually } from '../eventually.js';
import { TestAuthority } from '../identity-providers/test-authority.js';
import { programPath } from '../programs/needs.js';
import { openSite, type Site } from './site.js';

/** For `needs`. */
export const KUBERNETES_PROGRAMS = ['kube-apiserver', 'kube-controller-manager', 'etcd'];

const READY_TIMEOUT_MS = 120_000;

export interface KubernetesApi {
  url: string;
  /** A member of `system:masters`, with a token. */
  admin: Client;
  /** The user `user`, with a token and no binding. */
  user: Client;
  anonymous: Client;
  pids: { apiServer?: number; etcd?: number };
  /** Runs kube-controller-manager until it has filled `view`, `edit` and `admin`. */
  aggregateRoles(): Promise<void>;
  /** The same, but it keeps running, and also collects garbage and finishes the deletion of namespaces. */
  startControllers(): Promise<void>;
  close(): Promise<void>;
}

/**
 * A real kube-apiserver with RBAC and its etcd, on loopback. `flags` override the defaults. No controller runs,
 * so the aggregated roles `view`, `edit` and `admin` start empty, and a deleted namespace never disappears.
 */
export async function startKubernetesApi(flags: readonly string[] = []): Promise<KubernetesApi> {
  const site = await openSite();
  const tokens = { admin: randomUUID(), user: randomUUID() };
  const ca = await writeCredentials(site, tokens);
  const url = `https://${LOOPBACK}:${site.port}`;
  const endpoint = { url, ca, agent: new Agent(), directory: site.directory };
  const admin = new Client(endpoint, { token: tokens.admin });

  let log = '';
  const start = (program: string, args: readonly string[]) => {
    const child = spawn(programPath(program), args, {
      cwd: site.directory,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    child.stderr.on('data', (chunk: Buffer) => (log = (log + chunk.toString()).slice(-10_000)));
    return child;
  };
  const etcd = start('etcd', etcdFlags(site));
  const apiServer = start('kube-apiserver', [...apiFlags(site), ...withAuthorizers(flags)]);
  const servers = [etcd, apiServer];
  async function close() {
    await Promise.all(servers.map(kill));
    await site.close();
  }

  async function startManager(controllers: readonly string[]) {
    const manager = start('kube-controller-manager', managerFlags(await admin.kubeconfig(), controllers));
    servers.push(manager);
    try {
      await eventually(() => rolesAreAggregated(admin), READY_TIMEOUT_MS);
    } catch (cause) {
      throw new Error(`kube-controller-manager did not fill the roles:\n${log}`, { cause });
    }
    return manager;
  }

  const isReady = async () => (await admin.get('/readyz')).status === 200;
  try {
    await eventually(async () => servers.some(hasExited) || isReady(), READY_TIMEOUT_MS);
    if (servers.some(hasExited)) throw new Error('a server ended');
  } catch (cause) {
    await close();
    throw new Error(`kube-apiserver did not get ready:\n${log}`, { cause });
  }
  return {
    url,
    admin,
    user: new Client(endpoint, { token: tokens.user }),
    anonymous: new Client(endpoint),
    pids: { apiServer: apiServer.pid, etcd: etcd.pid },
    aggregateRoles: async () => kill(await startManager([])),
    startControllers: async () => {
      await startManager(['garbage-collector-controller', 'namespace-controller']);
    },
    close,
  };
}

/** `admin` aggregates `edit`, which aggregates `view`. Each is the only source of one of these resources. */
async function rolesAreAggregated(admin: Client): Promise<boolean> {
  const { text } = await admin.get('/apis/rbac.authorization.k8s.io/v1/clusterroles/admin');
  return ['"rolebindings"', '"secrets"', '"pods/log"'].every((resource) => text.includes(resource));
}

/** Returns the certificate that clients must trust. */
async function writeCredentials(
  { directory }: Site,
  tokens: { admin: string; user: string },
): Promise<string> {
  const authority = await TestAuthority.root('kubernetes');
  const { cert, key } = await authority.server(LOOPBACK);
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const files = {
    'tls.crt': cert,
    'tls.key': key,
    // kube-apiserver reads no public key from PKCS #8.
    'accounts.key': privateKey.export({ type: 'sec1', format: 'pem' }),
    'tokens.csv': `${tokens.admin},admin,admin,system:masters\n${tokens.user},user,user\n`,
  };
  for (const [name, content] of Object.entries(files)) await writeFile(join(directory, name), content);
  return authority.cert;
}

const etcdUrl = ({ port }: Site) => `http://${LOOPBACK}:${port + 1}`;

function etcdFlags(site: Site): string[] {
  const peerUrl = `http://${LOOPBACK}:${site.port + 2}`;
  return [
    '--data-dir=etcd',
    `--listen-client-urls=${etcdUrl(site)}`,
    `--advertise-client-urls=${etcdUrl(site)}`,
    `--listen-peer-urls=${peerUrl}`,
    `--initial-advertise-peer-urls=${peerUrl}`,
    `--initial-cluster=default=${peerUrl}`,
  ];
}

const apiFlags = (site: Site) => [
  `--etcd-servers=${etcdUrl(site)}`,
  `--bind-address=${LOOPBACK}`,
  `--advertise-address=${LOOPBACK}`,
  `--secure-port=${site.port}`,
  '--endpoint-reconciler-type=none',
  '--service-cluster-ip-range=10.0.0.0/24',
  '--tls-cert-file=tls.crt',
  '--tls-private-key-file=tls.key',
  '--token-auth-file=tokens.csv',
  '--service-account-issuer=https://kubernetes.default.svc',
  '--service-account-key-file=accounts.key',
  '--service-account-signing-key-file=accounts.key',
  // With etcd 3.4, watches from the cache fail now and then.
  '--watch-cache=false',
];

/** kube-apiserver refuses to have both flags. */
const withAuthorizers = (flags: readonly string[]) =>
  flags.some((flag) => flag.startsWith('--authorization-config='))
    ? flags
    : ['--authorization-mode=RBAC', ...flags];

const managerFlags = (kubeconfig: string, controllers: readonly string[]) => [
  `--kubeconfig=${kubeconfig}`,
  `--controllers=${['clusterrole-aggregation-controller', ...controllers].join()}`,
  '--leader-elect=false',
  '--secure-port=0',
];

const hasExited = ({ exitCode, signalCode }: ChildProcess) => exitCode !== null || signalCode !== null;

/** The data is thrown away, so nothing is gained by a slow, orderly stop. */
async function kill(server: ChildProcess): Promise<void> {
  if (hasExited(server)) return;
  server.kill('SIGKILL');
  await once(server, 'exit');
}
