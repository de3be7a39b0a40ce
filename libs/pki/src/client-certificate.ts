import { ExtendedKeyUsage } from '@peculiar/x509';
import { type AuthorityFiles, readIssuer } from './authority.js';
import { generateKeyPair } from './keys.js';
import { distinguishedName, leafExtensions, sign, type SignedCertificate } from './signing.js';

export interface ClientCertificateRequest {
  user: string;
  groups: readonly string[];
  lifetimeMs: number;
}

/** Signs a certificate for the caller's public key. The user is the CN, and each group an O. */
export async function signClientCertificate(
  files: AuthorityFiles,
  { user, groups, lifetimeMs, publicKey }: ClientCertificateRequest & { publicKey: string },
  now = new Date(),
): Promise<SignedCertificate> {
  const subject = distinguishedName(user, groups);
  const extensions = leafExtensions(ExtendedKeyUsage.clientAuth);
  return sign(await readIssuer(files), { subject, publicKey, lifetimeMs, extensions }, now);
}

/** A client certificate with a new key. */
export async function issueClientCertificate(
  files: AuthorityFiles,
  request: ClientCertificateRequest,
  now = new Date(),
): Promise<SignedCertificate & { key: string }> {
  const { publicKey, privateKey } = generateKeyPair();
  return { ...(await signClientCertificate(files, { ...request, publicKey }, now)), key: privateKey };
}
