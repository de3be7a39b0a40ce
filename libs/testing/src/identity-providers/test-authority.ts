import { randomBytes, subtle, KeyObject, type webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';

export interface KeyPair {
  cert: string;
  key: string;
}

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 86_400_000;

/** A certificate with its key. It can sign other certificates even if it is not a CA, so that tests can try that. */
export class TestAuthority implements KeyPair {
  readonly key: string;

  private constructor(
    readonly cert: string,
    private readonly name: string,
    private readonly signingKey: webcrypto.CryptoKey,
  ) {
    this.key = KeyObject.from(signingKey).export({ type: 'pkcs8', format: 'pem' }).toString();
  }

  static root(commonName: string): Promise<TestAuthority> {
    return TestAuthority.issue(commonName, [new x509.BasicConstraintsExtension(true)]);
  }

  intermediate(commonName: string): Promise<TestAuthority> {
    return TestAuthority.issue(commonName, [new x509.BasicConstraintsExtension(true)], this);
  }

  server(...hosts: string[]): Promise<TestAuthority> {
    const names = hosts.map((value) => ({ type: isIP(value) ? ('ip' as const) : ('dns' as const), value }));
    const usage = new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]);
    return TestAuthority.issue('server', [usage, new x509.SubjectAlternativeNameExtension(names)], this);
  }

  client(commonName: string, lifetimeMs?: number): Promise<TestAuthority> {
    const usage = new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.clientAuth]);
    return TestAuthority.issue(commonName, [usage], this, lifetimeMs);
  }

  private static async issue(
    commonName: string,
    extensions: x509.Extension[],
    issuer?: TestAuthority,
    lifetimeMs = DAY_MS,
  ) {
    const { publicKey, privateKey } = await subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
    const subject = `CN=${commonName}`;
    const certificate = await x509.X509CertificateGenerator.create({
      serialNumber: `40${randomBytes(8).toString('hex')}`,
      subject,
      issuer: issuer?.name ?? subject,
      notBefore: new Date(Date.now() - DAY_MS),
      notAfter: new Date(Date.now() + lifetimeMs),
      publicKey,
      signingKey: issuer?.signingKey ?? privateKey,
      signingAlgorithm: ALGORITHM,
      extensions,
    });
    return new TestAuthority(`${certificate.toString('pem')}\n`, subject, privateKey);
  }
}
