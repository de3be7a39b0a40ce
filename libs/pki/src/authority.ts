import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { X509Certificate } from '@peculiar/x509';
import { ensureFile, PUBLIC, replaceFile } from '@postern/files';
import { type DataFiles, StartError } from '@postern/settings';
import { generateKeyPair, publicKeyInfo } from './keys.js';
import { readPair } from './pem-files.js';
import { isDueForRenewal } from './renewal.js';
import { selfSignedCertificate } from './self-signed.js';
import type { Issuer } from './signing.js';

export type AuthorityFiles = Pick<DataFiles, 'caCertificate' | 'caKey'>;

/**
 * Creates the CA if it is missing, and returns its certificate. The name is derived from the key, so a lost or
 * expiring certificate can be signed again, and everything that was issued before stays valid.
 */
export async function ensureAuthority(files: AuthorityFiles, now = new Date()): Promise<string> {
  if (existsSync(files.caCertificate) && !existsSync(files.caKey))
    throw new StartError(`${files.caKey} is missing: restore it, or delete ca.crt to start a new authority`);
  const key = await ensureFile(files.caKey, () => generateKeyPair().privateKey);
  const certify = () => selfSignedCertificate(key, { commonName: authorityName(key) }, now);
  await ensureFile(files.caCertificate, certify, PUBLIC);

  const { cert } = await readPair(files.caCertificate, files.caKey);
  const isOurs = new X509Certificate(cert).subject === `CN=${authorityName(key)}`;
  if (!isOurs || !isDueForRenewal(cert, now)) return cert;
  const renewed = await certify();
  await replaceFile(files.caCertificate, renewed, PUBLIC);
  return renewed;
}

export async function readIssuer(files: AuthorityFiles): Promise<Issuer> {
  const { cert, key } = await readPair(files.caCertificate, files.caKey);
  return { name: new X509Certificate(cert).subjectName, privateKey: key };
}

function authorityName(key: string): string {
  return `postern-ca-${createHash('sha256').update(publicKeyInfo(key)).digest('hex').slice(0, 12)}`;
}
