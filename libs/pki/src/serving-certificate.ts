import { isIP } from 'node:net';
import { ExtendedKeyUsage, SubjectAlternativeNameExtension } from '@peculiar/x509';
import type { Settings } from '@postern/settings';
import { readIssuer } from './authority.js';
import { generateKeyPair } from './keys.js';
import { readPair } from './pem-files.js';
import { DAY_MS, isDueForRenewal } from './renewal.js';
import { distinguishedName, leafExtensions, sign } from './signing.js';

const LIFETIME_MS = 90 * DAY_MS;

type TlsSettings = Pick<Settings, 'files' | 'tlsFiles' | 'tlsNames' | 'publicUrl' | 'oauthPublicUrl'>;

/** Options for `tls.createSecureContext`. */
interface ServingPair {
  cert: string;
  key: string;
}

/** The configured certificate, or else a new one from Postern's CA whose key never leaves memory. */
export async function servingCertificate(settings: TlsSettings, now = new Date()): Promise<ServingPair> {
  if (settings.tlsFiles) return readPair(settings.tlsFiles.certificate, settings.tlsFiles.key);
  const { publicKey, privateKey } = generateKeyPair();
  const names = servedNames(settings).map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }) as const);
  const extensions = [
    ...leafExtensions(ExtendedKeyUsage.serverAuth),
    new SubjectAlternativeNameExtension(names),
  ];
  const content = { subject: distinguishedName('postern'), publicKey, lifetimeMs: LIFETIME_MS, extensions };
  const { certificate } = await sign(await readIssuer(settings.files), content, now);
  return { cert: certificate, key: privateKey };
}

function servedNames({ publicUrl, oauthPublicUrl, tlsNames }: TlsSettings): string[] {
  const hosts = [publicUrl, oauthPublicUrl].map((url) => new URL(url).hostname);
  const names = ['localhost', '127.0.0.1', '::1', ...hosts, ...tlsNames];
  return [...new Set(names.map((name) => name.replace(/^\[(.*)\]$/, '$1')))];
}

interface RenewalOptions {
  /** Called when a renewal fails, for example on half-replaced files. The current pair stays in use. */
  onError?: (error: unknown) => void;
  now?: () => Date;
  checkEveryMs?: number;
}

/**
 * Calls `onRenewed` when Postern's own certificate is due for renewal or the configured files change, and also
 * at the first check, since the pair in use is not known here. Returns a stop function.
 */
export function keepCertificateRenewed(
  settings: TlsSettings,
  onRenewed: (pair: ServingPair) => void,
  { onError = warn, now = () => new Date(), checkEveryMs = 60_000 }: RenewalOptions = {},
): () => void {
  let current: string | undefined;
  let stopped = false;
  async function check() {
    if (current && !settings.tlsFiles && !isDueForRenewal(current, now())) return;
    const pair = await servingCertificate(settings, now());
    if (stopped || pair.cert === current) return;
    onRenewed(pair);
    current = pair.cert;
  }
  const timer = setTimeout(() => {
    void check()
      .catch(onError)
      .finally(() => stopped || timer.refresh());
  }, checkEveryMs).unref();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}

/** Bundles the two functions above for an HTTPS listener. */
export const listenerCertificate = (settings: TlsSettings) => ({
  load: () => servingCertificate(settings),
  keepRenewed: (onRenewed: (pair: ServingPair) => void) => keepCertificateRenewed(settings, onRenewed),
});

function warn(error: unknown): void {
  process.emitWarning(`the serving certificate was not renewed: ${String(error)}`);
}
