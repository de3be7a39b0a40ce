import { X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { CertificateRevocation, IssuedCertificate, serialName } from '@postern/api';
import { readCertificates } from '@postern/pki';
import { connect, ignoring } from '../client/api-client.js';
import { lookUp } from '../client/optional-reads.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { print, warn } from '../terminal/print.js';

interface RevokeOptions extends ClientOptions {
  reason?: string;
}

export async function revokeCertificate(given: string, options: RevokeOptions): Promise<void> {
  const isFile = existsSync(given);
  if (!isFile && !/^[0-9a-f:]+$/i.test(given))
    throw new CommandError(`"${given}" is neither a file nor a serial number in hexadecimal`);
  const name = serialName(isFile ? await readSerialNumber(given) : given);
  const api = await connect(options);
  const issued = await lookUp(api, IssuedCertificate, name);
  const revocation = await api
    .create(CertificateRevocation, { metadata: { name }, reason: options.reason })
    .catch(ignoring('AlreadyExists'));
  print(`certificate ${name} ${revocation ? 'revoked' : 'was already revoked'}`);
  // Without this warning, a mistyped number would look like a successful revocation.
  if (revocation && typeof issued === 'string' && !isFile)
    warn('no issued certificate has this serial number; check it against the certificate');
}

async function readSerialNumber(file: string): Promise<string> {
  const [leaf = ''] = await readCertificates(file);
  const { ca, serialNumber } = new X509Certificate(leaf);
  if (ca) throw new CommandError(`${file} is an authority's certificate; only a client's can be revoked`);
  return serialNumber;
}
