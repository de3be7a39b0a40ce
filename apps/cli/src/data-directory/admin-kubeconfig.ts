import { X509Certificate } from 'node:crypto';
import { readTextIfPresent, replaceFile } from '@postern/files';
import {
  DAY_MS,
  ensureAuthority,
  isDueForRenewal,
  issueClientCertificate,
  readCertificates,
} from '@postern/pki';
import type { Settings } from '@postern/settings';
import { stringify } from 'yaml';
import { type Kubeconfig, parseKubeconfig } from '../client/kubeconfig.js';
import { directUrl } from '../launcher/direct-url.js';

const ADMIN = { user: 'system:admin', groups: ['system:masters'], lifetimeMs: 365 * DAY_MS };
const CLUSTER = 'postern';
const CONTEXT = 'admin';
const CHECK_EVERY_MS = 60 * 60_000;

/** Brings Postern's three entries up to date, and keeps those that `oc login` or a person added. */
export async function refreshAdminKubeconfig(settings: Settings, now = new Date()): Promise<void> {
  const path = settings.files.adminKubeconfig;
  const ca = await ensureAuthority(settings.files, now);
  const before = (await readTextIfPresent(path)) ?? '';
  const config = parseKubeconfig(before, path);

  put(config.clusters, { name: CLUSTER, cluster: await cluster(settings, ca) });
  if (!hasFreshCertificate(config, ca, now)) {
    const { certificate, key } = await issueClientCertificate(settings.files, ADMIN, now);
    const user = { 'client-certificate-data': btoa(certificate), 'client-key-data': btoa(key) };
    put(config.users, { name: ADMIN.user, user });
  }
  if (!config.contexts.some(({ name }) => name === CONTEXT))
    config.contexts.push({ name: CONTEXT, context: { cluster: CLUSTER, user: ADMIN.user } });
  config['current-context'] ||= CONTEXT;

  const format = (content: object) =>
    stringify({ apiVersion: 'v1', kind: 'Config', ...content }, { lineWidth: 0 });
  if (format(config) !== format(parseKubeconfig(before, path))) await replaceFile(path, format(config));
}

/** Returns the function that stops it. */
export function keepAdminKubeconfigFresh(settings: Settings, notify: (message: string) => void): () => void {
  const timer = setInterval(() => {
    refreshAdminKubeconfig(settings).catch((error: unknown) => {
      notify(`admin.kubeconfig was not renewed: ${String(error)}`);
    });
  }, CHECK_EVERY_MS);
  return () => clearInterval(timer);
}

/** A client certificate does not pass a proxy, so this names the listener itself. */
async function cluster(settings: Settings, ca: string) {
  const server = directUrl(settings);
  const configured = settings.tlsFiles ? await readCertificates(settings.tlsFiles.certificate) : [];
  const isCovered = !settings.tlsFiles && new URL(server).hostname === 'localhost';
  return {
    server,
    'certificate-authority-data': btoa([ca, ...configured].join('')),
    ...(!isCovered && { 'tls-server-name': new URL(settings.publicUrl).hostname }),
  };
}

function hasFreshCertificate({ users }: Kubeconfig, ca: string, now: Date): boolean {
  const data = users.find(({ name }) => name === ADMIN.user)?.user['client-certificate-data'];
  try {
    const pem = atob(data ?? '');
    return new X509Certificate(pem).checkIssued(new X509Certificate(ca)) && !isDueForRenewal(pem, now);
  } catch {
    return false;
  }
}

function put<Entry extends { name: string }>(entries: Entry[], entry: Entry): void {
  const index = entries.findIndex(({ name }) => name === entry.name);
  entries[index < 0 ? entries.length : index] = entry;
}
