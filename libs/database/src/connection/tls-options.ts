import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { type ConnectionOptions, createSecureContext, type SecureContext } from 'node:tls';
import { decodeText } from '@postern/api';
import { errorCode } from '@postern/files';
import type { Environment } from './database-url.js';
import { SYSTEM_ROOTS, type TlsPolicy } from './tls-policy.js';
import { WrongSetting } from './wrong-setting.js';

/** Where Debian, Red Hat, SUSE, and Alpine and macOS keep the CAs that OpenSSL trusts. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

/** Parsing a system's CAs blocks the thread for longer than many requests take. */
let latest: { content: string; context: SecureContext } | undefined;

/** Reads the files again each time, so that a renewed certificate needs no restart. */
export function tlsOptionsOf({ files, verifies }: TlsPolicy, environment: Environment): ConnectionOptions {
  const roots =
    files.sslrootcert === SYSTEM_ROOTS
      ? environment.SSL_CERT_FILE || SYSTEM_BUNDLES.find(existsSync)
      : files.sslrootcert;
  const material = {
    ca: readPem('sslrootcert', roots, 'CERTIFICATE'),
    crl: readPem('sslcrl', files.sslcrl, 'X509 CRL')?.match(/-----BEGIN[^]+?-----END X509 CRL-----/g) ?? [],
    cert: readPem('sslcert', files.sslcert, 'CERTIFICATE'),
    key: readPem('sslkey', files.sslkey, 'PRIVATE KEY'),
    passphrase: files.sslpassword ?? '',
  };
  const content = JSON.stringify(material);
  try {
    if (latest?.content !== content) latest = { content, context: createSecureContext(material) };
  } catch (error) {
    throw new WrongSetting(
      `the TLS files cannot be used (${String(errorCode(error))}): check that none is damaged, that sslkey belongs to sslcert, and that sslpassword opens it`,
    );
  }
  return {
    secureContext: latest.context,
    rejectUnauthorized: verifies !== 'nothing',
    ...(verifies === 'ca' && { checkServerIdentity: () => undefined }),
  };
}

function readPem(parameter: string, path: string | undefined, label: string): string | undefined {
  if (path === undefined) return undefined;
  let text: string;
  try {
    text = decodeText(readFileSync(path));
  } catch (error) {
    throw new WrongSetting(
      `cannot read ${parameter} ${path} (${String(errorCode(error))}): correct the path or the file's permissions`,
    );
  }
  if (!text.includes(`${label}-----`))
    throw new WrongSetting(`${parameter} ${path} holds no ${label.toLowerCase()}: give a PEM file that does`);
  // `cat` joins two files in one line if the first has no final line break.
  const pem = text.replace(/^[ \t]+|[ \t]+$/gm, '').replaceAll('----------BEGIN', '-----\n-----BEGIN');
  // Node.js skips a damaged CA in silence, and the server's certificate would then be blamed.
  if (label === 'CERTIFICATE' && !isCertificate(pem))
    throw new WrongSetting(`${parameter} ${path} holds a damaged certificate: copy the file again`);
  return pem;
}

function isCertificate(pem: string): boolean {
  try {
    new X509Certificate(pem);
    return true;
  } catch {
    return false;
  }
}
