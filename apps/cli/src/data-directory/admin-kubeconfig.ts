import { X509Certificate } from 'node:crypto';
import { GROUPS, USERS } from '@postern/api';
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
import { type Kubeconfig, parseKubeconfig, upsert } from '../client/kubeconfig.js';
import { directUrl } from '../launcher/direct-url.js';

const ADMIN = { user: USERS.admin, groups: [GROUPS.masters], lifetimeMs: 365 * DAY_MS };
const CLUSTER = 'postern';
const CONTEXT = 'admin';
const CHECK_INTERVAL_MS = 60 * 60_000;

/** Updates Postern's three entries, and keeps those that `oc login` or a person added. */
export async function refreshAdminKubeconfig(settings: Settings, now = new Date()): Promise<void> {
  const path = settings.files.adminKubeconfig;
  const ca = await ensureAuthority(settings.files, now);
  const before = (await readTextIfPresent(path)) ?? '';
  const config = parseKubeconfig(before, path);

  config.clusters = upsert(config.clusters, { name: CLUSTER, cluster: await cluster(settings, ca) });
  if (!hasFreshCertificate(config, ca, now)) {
    const { certificate, key } = await issueClientCertificate(settings.files, ADMIN, now);
    const user = { 'client-certificate-data': btoa(certificate), 'client-key-data': btoa(key) };
    config.users = upsert(config.users, { name: ADMIN.user, user });
  }
  if (!config.contexts.some(({ name }) => name === CONTEXT))
    config.contexts.push({ name: CONTEXT, context: { cluster: CLUSTER, user: ADMIN.user } });
  config['current-context'] ||= CONTEXT;

  const format = (content: object) =>
    stringify({ apiVersion: 'v1', kind: 'Config', ...content }, { lineWidth: 0 });
  if (format(config) !== format(parseKubeconfig(before, path))) await replaceFile(path, format(config));
}

/** Renews the kubeconfig periodically. Returns a function that stops the timer. */
export function keepAdminKubeconfigFresh(settings: Settings, notify: (message: string) => void): () => void {
  const timer = setInterval(() => {
    refreshAdminKubeconfig(settings).catch((error: unknown) => {
      notify(`admin.kubeconfig was not renewed: ${String(error)}`);
    });
  }, CHECK_INTERVAL_MS);
  return () => clearInterval(timer);
}

/** A client certificate does not get through a proxy, so the entry points straight at the listener. */
async function cluster(settings: Settings, ca: string) {
  const server = directUrl(settings);
  const configured = settings.tlsFiles ? await readCertificates(settings.tlsFiles.certificate) : [];
  const matchesCertificate = !settings.tlsFiles && new URL(server).hostname === 'localhost';
  return {
    server,
    'certificate-authority-data': btoa([ca, ...configured].join('')),
    ...(!matchesCertificate && { 'tls-server-name': new URL(settings.publicUrl).hostname }),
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
