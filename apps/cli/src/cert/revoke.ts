import { X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { CertificateRevocation, IssuedCertificate, serialName } from '@postern/api';
import { readCertificates } from '@postern/pki';
import { ApiError, connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { say, warn } from '../terminal/print.js';

export interface RevokeOptions extends ClientOptions {
  reason?: string;
}

export async function revokeCertificate(given: string, options: RevokeOptions): Promise<void> {
  const isFile = existsSync(given);
  if (!isFile && !/^[0-9a-f:]+$/i.test(given))
    throw new CommandError(`"${given}" is neither a file nor a serial number in hexadecimal`);
  const name = serialName(isFile ? await serialIn(given) : given);
  const api = await connect(options);
  const issued = await api.get(IssuedCertificate, name).catch(ignore('NotFound', 'Forbidden'));
  const revocation = await api
    .create(CertificateRevocation, { metadata: { name }, reason: options.reason })
    .catch(ignore('AlreadyExists'));
  say(`certificate ${name} ${revocation ? 'revoked' : 'was already revoked'}`);
  // A mistyped number would otherwise pass for a revocation.
  if (revocation && !issued && !isFile)
    warn('no issued certificate has this serial number; check it against the certificate');
}

async function serialIn(file: string): Promise<string> {
  const [leaf = ''] = await readCertificates(file);
  const { ca, serialNumber } = new X509Certificate(leaf);
  if (ca) throw new CommandError(`${file} is an authority's certificate; only a client's can be revoked`);
  return serialNumber;
}

function ignore(...reasons: string[]) {
  return (error: unknown): undefined => {
    if (!(error instanceof ApiError && reasons.includes(error.reason))) throw error;
  };
}
