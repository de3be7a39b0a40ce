import { randomBytes } from 'node:crypto';
import * as x509 from '@peculiar/x509';
import { publicKeyInfo, signingKey } from './keys.js';

// A new certificate is already valid for a peer whose clock is a little behind.
const CLOCK_SKEW_MS = 5 * 60_000;

export interface Issuer {
  name: x509.Name;
  privateKey: string;
}

interface Content {
  subject: x509.Name;
  publicKey: string;
  lifetimeMs: number;
  extensions: x509.Extension[];
}

export interface SignedCertificate {
  certificate: string;
  /** 32 lower-case hex digits. */
  serial: string;
  notAfter: Date;
}

export async function sign(issuer: Issuer, content: Content, now: Date): Promise<SignedCertificate> {
  const publicKey = publicKeyInfo(content.publicKey);
  const serial = newSerial();
  const signed = await x509.X509CertificateGenerator.create({
    serialNumber: serial,
    subject: content.subject,
    issuer: issuer.name,
    notBefore: new Date(now.getTime() - CLOCK_SKEW_MS),
    notAfter: new Date(now.getTime() + content.lifetimeMs),
    publicKey,
    signingKey: await signingKey(issuer.privateKey),
    signingAlgorithm: { hash: 'SHA-256' },
    extensions: [
      ...content.extensions,
      await x509.SubjectKeyIdentifierExtension.create(publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(publicKeyInfo(issuer.privateKey)),
    ],
  });
  return { certificate: `${signed.toString('pem')}\n`, serial, notAfter: signed.notAfter };
}

/** Positive and without a leading zero, so that every tool prints the same digits. */
function newSerial(): string {
  return `4${randomBytes(16).toString('hex').slice(1)}`;
}

/** Values are given as typed strings, because plain ones are parsed for `#` and `\`. */
export function distinguishedName(commonName: string, organizations: readonly string[] = []): x509.Name {
  return new x509.Name([
    ...organizations.map((utf8String) => ({ O: [{ utf8String }] })),
    { CN: [{ utf8String: commonName }] },
  ]);
}

export function leafExtensions(usage: x509.ExtendedKeyUsage): x509.Extension[] {
  return [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
    new x509.ExtendedKeyUsageExtension([usage]),
  ];
}
