import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { base64, ClientCertificateRequest } from '@postern/api';
import { PUBLIC, replaceFile } from '@postern/files';
import { generateKeyPair } from '@postern/pki';
import { stringify } from 'yaml';
import { connect } from '../client/api-client.js';
import type { Connection } from '../client/connection.js';
import { parseDuration } from '../client/duration.js';
import { singleContextKubeconfig } from '../client/kubeconfig.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { cannotWrite } from '../file-errors.js';
import { note, print } from '../terminal/print.js';

interface IssueOptions extends ClientOptions {
  user: string;
  group?: string[];
  out: string;
  expiresIn: string;
}

export async function issueCertificate(options: IssueOptions): Promise<void> {
  const { user, group: groups, out } = options;
  const expirationSeconds = parseDuration('--expires-in', options.expiresIn);
  const files = { key: `${out}.key`, certificate: `${out}.crt`, kubeconfig: `${out}.kubeconfig` };
  const taken = Object.values(files).find((file) => existsSync(file));
  if (taken) throw new CommandError(`${taken} exists: remove it, or choose another --out`);
  const api = await connect(options);

  // The key is written first, so that nothing is issued that cannot be saved.
  const { publicKey, privateKey } = generateKeyPair();
  await replaceFile(files.key, privateKey).catch(cannotWrite(files.key));
  const { status } = await api
    .create(ClientCertificateRequest, { spec: { user, groups, publicKey, expirationSeconds } })
    .catch(async (error: unknown) => {
      await rm(files.key);
      throw error;
    });
  if (!status) throw new CommandError('the server answered without a certificate');
  await replaceFile(files.certificate, status.certificate, PUBLIC);
  await replaceFile(files.kubeconfig, kubeconfigOf(api.connection, user, status.certificate, privateKey));
  print(status.serialNumber);
  note(`Wrote ${Object.values(files).join(', ')}, valid until ${status.notAfter}.`);
}

function kubeconfigOf({ server, tls }: Connection, name: string, certificate: string, key: string): string {
  const cluster = {
    server,
    'certificate-authority-data': tls.ca && base64(tls.ca),
    'tls-server-name': tls.servername,
  };
  const user = { 'client-certificate-data': base64(certificate), 'client-key-data': base64(key) };
  return stringify(singleContextKubeconfig(name, cluster, name, user), { lineWidth: 0, version: '1.1' });
}
