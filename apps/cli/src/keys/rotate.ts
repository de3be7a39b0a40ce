import { existsSync } from 'node:fs';
import { Cluster, IdTokenKey, Resealing, SigningKey } from '@postern/api';
import { SealingKeys } from '@postern/encryption';
import { readSettings, type DataFiles } from '@postern/settings';
import { connect, ignoring, isApiError, type ApiClient } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { print, warn } from '../terminal/print.js';
import { addSealingKey } from './sealing-file.js';

interface RotateOptions extends ClientOptions {
  only?: 'signing' | 'id-token' | 'sealing';
}

export async function rotateKeys(options: RotateOptions): Promise<void> {
  const { files } = readSettings();
  const api = await connect({
    ...options,
    kubeconfig: options.kubeconfig ?? localKubeconfig(options, files),
  });
  // The sealing key goes first, since its checks may fail the whole command.
  const { only } = options;
  if (!only || only === 'sealing') await rotateSealingKey(api, files.sealingKeys);
  if (!only || only === 'signing') await rotateSigningKey(api);
  if (only === 'id-token') await rotateIdTokenKey(api);
  if (!only) await rotateIdTokenKey(api).catch(warnIfSkipped);
}

/** Unless a server is named, the command uses the one that owns this data directory. */
function localKubeconfig({ server, context }: ClientOptions, { adminKubeconfig }: DataFiles) {
  const namedServer = server ?? context ?? process.env.KUBECONFIG;
  return !namedServer && existsSync(adminKubeconfig) ? adminKubeconfig : undefined;
}

async function rotateSigningKey(api: ApiClient): Promise<void> {
  const purpose = 'account-tokens';
  const { metadata } = await api.create(SigningKey, {
    metadata: { generateName: `${purpose}-` },
    spec: { purpose },
  });
  print(`Signing key ${metadata.name} signs from now on. The earlier ones still verify.`);
}

async function rotateIdTokenKey(api: ApiClient): Promise<void> {
  const { metadata } = await api.create(IdTokenKey, { metadata: { generateName: 'id-tokens-' } });
  print(
    `ID tokens have a new key, and the earlier ones still verify. ${metadata.name} will sign after the next rotation.`,
  );
}

/** A server of version 0.1 has no such keys, and a role that was written for it does not name them. */
function warnIfSkipped(error: unknown): void {
  if (!isApiError(error, 403, 404)) throw error;
  warn(`the key for ID tokens was not changed: ${error.message}`);
}

async function rotateSealingKey(api: ApiClient, file: string): Promise<void> {
  if (!existsSync(file))
    throw new CommandError(`${file} does not exist: set POSTERN_DATA_DIR, or pass --only signing`);
  const keys = new SealingKeys(file);
  await reseal(api, keys, `${file} is not the file that the server reads, so nothing was changed`, true);
  await addSealingKey(file);

  const notSeen = `a service does not see the new key: copy ${file} to every replica, and rotate again`;
  let total = 0;
  for (let remaining = Infinity; remaining > 0;) {
    const status = await reseal(api, keys, notSeen);
    total += status.resealed;
    remaining = status.remaining;
  }
  print(`Sealing key ${keys.currentId} seals from now on; ${total} stored values were sealed again.`);
}

/** Reseals one batch. Throws `keyMismatch` unless every service seals with the file's first key. */
async function reseal(api: ApiClient, keys: SealingKeys, keyMismatch: string, dryRun = false) {
  const path = api.pathOf(Resealing) + (dryRun ? '?dryRun=All' : '');
  const { status } = (await api.send('POST', path, {})) as Resealing;
  if (!status?.keyIDs.every((id) => id === keys.currentId)) throw new CommandError(keyMismatch);
  if (!status.includesClusters && (await api.list(Cluster).catch(ignoring(403, 404)))?.length)
    throw new CommandError(
      'a replica of version 0.1 answered, which skips the credentials of clusters: upgrade every replica, and rotate again',
    );
  return { resealed: status.resealed ?? 0, remaining: status.remaining ?? 0 };
}
