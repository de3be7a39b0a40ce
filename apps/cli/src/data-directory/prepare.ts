import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { randomToken } from '@postern/api';
import { ensureFile } from '@postern/files';
import { ensureNatsAuthority } from '@postern/nats-auth';
import { ensureAuthority } from '@postern/pki';
import { type Settings, StartError } from '@postern/settings';
import { refreshAdminKubeconfig } from './admin-kubeconfig.js';
import { recordFormat } from './format.js';

// Leaves out characters that look alike.
const PASSWORD_ALPHABET = 'abcdefghijkmnopqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789';

/** Creates the missing keys and credentials. It is safe to interrupt it at any point and run it again. */
export async function prepareDataDirectory(settings: Settings): Promise<void> {
  const { files } = settings;
  await recordFormat(settings.dataDir);
  if (!existsSync(files.sealingKeys)) {
    // Both files are made after the sealing keys. A restored directory has only the first until it is started.
    if (existsSync(files.natsAuthority) || existsSync(files.adminKubeconfig))
      throw new StartError(
        `${files.sealingKeys} is missing, and no secret can be read without it: restore it`,
      );
    // Only the first start writes the password, so its file may be deleted once it is noted down.
    await ensureFile(files.kubeadminPassword, newPassword);
    await ensureFile(files.sealingKeys, () => `${randomToken()}\n`);
  }
  await ensureAuthority(files);
  await ensureNatsAuthority(files);
  await refreshAdminKubeconfig(settings);
}

/** Four groups of five characters, like the passwords of OpenShift's installer. */
function newPassword(): string {
  const character = () => PASSWORD_ALPHABET.charAt(randomInt(PASSWORD_ALPHABET.length));
  return Array.from({ length: 4 }, () => Array.from({ length: 5 }, character).join('')).join('-');
}
