import { existsSync } from 'node:fs';
import { Resealing, SigningKey } from '@postern/api';
import { SealingKeys } from '@postern/event-store';
import { readSettings, type DataFiles } from '@postern/settings';
import { connect, type ApiClient } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { say } from '../terminal/print.js';
import { addSealingKey } from './sealing-file.js';

export interface RotateOptions extends ClientOptions {
  only?: 'signing' | 'sealing';
}

export async function rotateKeys(options: RotateOptions): Promise<void> {
  const { files } = readSettings(process.env);
  const api = await connect({ ...options, kubeconfig: options.kubeconfig ?? ownKubeconfig(options, files) });
  // The sealing key goes first, since its checks may refuse the whole command.
  if (options.only !== 'signing') await rotateSealingKey(api, files.sealingKeys);
  if (options.only !== 'sealing') await rotateSigningKey(api);
}

/** Unless told of a server, the command is about the one whose data directory this is. */
function ownKubeconfig({ server, context }: ClientOptions, { adminKubeconfig }: DataFiles) {
  const isTold = server ?? context ?? process.env.KUBECONFIG;
  return !isTold && existsSync(adminKubeconfig) ? adminKubeconfig : undefined;
}

async function rotateSigningKey(api: ApiClient): Promise<void> {
  const purpose = 'account-tokens';
  const { metadata } = await api.create(SigningKey, {
    metadata: { generateName: `${purpose}-` },
    spec: { purpose },
  });
  say(`Signing key ${metadata.name} signs from now on. The earlier ones still verify.`);
}

async function rotateSealingKey(api: ApiClient, file: string): Promise<void> {
  if (!existsSync(file))
    throw new CommandError(`${file} does not exist: set POSTERN_DATA_DIR, or pass --only signing`);
  const keys = new SealingKeys(file);
  await reseal(api, keys, `${file} is not the file that the server reads, so nothing was changed`, true);
  await addSealingKey(file);

  const unseen = `a service does not see the new key: copy ${file} to every replica, and rotate again`;
  let total = 0;
  for (let remaining = Infinity; remaining > 0;) {
    const status = await reseal(api, keys, unseen);
    total += status.resealed;
    remaining = status.remaining;
  }
  say(`Sealing key ${keys.currentId} seals from now on; ${total} stored values were sealed again.`);
}

/** One round, which fails with `otherKey` unless every service seals with the file's first key. */
async function reseal(api: ApiClient, keys: SealingKeys, otherKey: string, dryRun = false) {
  const path = api.pathOf(Resealing) + (dryRun ? '?dryRun=All' : '');
  const { status } = (await api.send('POST', path, {})) as Resealing;
  if (!status?.keyIDs.every((id) => id === keys.currentId)) throw new CommandError(otherKey);
  return { resealed: status.resealed ?? 0, remaining: status.remaining ?? 0 };
}
