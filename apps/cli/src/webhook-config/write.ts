import { join, posix } from 'node:path';
import { dnsLabel, KUBERNETES_LABEL, webhookAccountOf } from '@postern/api';
import { replaceFile } from '@postern/files';
import { stringify } from 'yaml';
import { connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { cannotWrite } from '../file-errors.js';
import { printLines } from '../terminal/print.js';
import { webhookToken } from './credential.js';
import { documentsOf, flagsOf } from './documents.js';

interface WebhookConfigOptions extends ClientOptions {
  name: string;
  outputDir: string;
  installDir: string;
  url?: string;
}

export async function writeWebhookConfig(options: WebhookConfigOptions): Promise<void> {
  const { name, outputDir, installDir } = options;
  validate(options);
  const api = await connect(options);
  const url = (options.url ?? api.connection.server).replace(/\/+$/, '');
  const token = await webhookToken(api, name);

  const documents = documentsOf({ url, ca: api.connection.tls.ca, token, installDir });
  for (const [file, document] of Object.entries(documents)) {
    const path = join(outputDir, file);
    const yaml = stringify(document, { lineWidth: 0, aliasDuplicateObjects: false });
    await replaceFile(path, yaml).catch(cannotWrite(path));
  }
  const account = webhookAccountOf(name);
  printLines(`Copy the files in ${outputDir} to ${installDir}, and give the kube-apiserver these flags
in place of --authorization-mode:

  ${flagsOf(installDir).join('\n  ')}

To let a project's bindings and accounts apply in the cluster:

  kubectl label namespace <project> ${KUBERNETES_LABEL}=true

To revoke the token in these files:

  kubectl delete serviceaccount ${account.name} -n ${account.namespace}`);
}

function validate({ name, installDir, url }: WebhookConfigOptions): void {
  const problem = dnsLabel(name);
  if (problem) throw new CommandError(`--name: ${problem}`);
  if (!posix.isAbsolute(installDir)) throw new CommandError('--install-dir must be an absolute path');
  if (url !== undefined && (URL.parse(url)?.protocol !== 'https:' || /[?#]/.test(url)))
    throw new CommandError('--url must be an https:// URL without a query');
}
