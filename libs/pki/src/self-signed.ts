import * as x509 from '@peculiar/x509';
import { DAY_MS } from './renewal.js';
import { distinguishedName, sign } from './signing.js';

/** A root certificate for an EC or RSA private key in PEM. It lasts twenty years unless told otherwise. */
export async function selfSignedCertificate(
  privateKey: string,
  { commonName, lifetimeMs = 20 * 365 * DAY_MS }: { commonName: string; lifetimeMs?: number },
  now = new Date(),
): Promise<string> {
  const name = distinguishedName(commonName);
  const extensions = [
    new x509.BasicConstraintsExtension(true, 0, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature | x509.KeyUsageFlags.keyCertSign, true),
  ];
  const content = { subject: name, publicKey: privateKey, lifetimeMs, extensions };
  return (await sign({ name, privateKey }, content, now)).certificate;
}
