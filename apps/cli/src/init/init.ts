import { join } from 'node:path';
import { PUBLIC, replaceFile } from '@postern/files';
import { ensureNatsAuthority, natsServerConfig } from '@postern/nats-auth';
import { readSettings } from '@postern/settings';
import { lockDataDirectory } from '../data-directory/lock.js';
import { ensureDatabasePassword, ensureServicePasswords } from '../data-directory/database-passwords.js';
import { requireUsableDirectory } from '../data-directory/format.js';
import { prepareDataDirectory } from '../data-directory/prepare.js';

interface InitOptions {
  natsConfig?: string;
  databasePasswords?: string;
}

export async function init(options: InitOptions): Promise<void> {
  const settings = readSettings();
  await requireUsableDirectory(settings.dataDir);
  const release = await lockDataDirectory(settings.dataDir);
  try {
    await prepareDataDirectory(settings);
    const natsConfig = options.natsConfig ?? join(settings.dataDir, 'nats-server.conf');
    await replaceFile(natsConfig, natsServerConfig(await ensureNatsAuthority(settings.files)), PUBLIC);
    if (options.databasePasswords) {
      await ensureDatabasePassword(options.databasePasswords, 'admin');
      await ensureServicePasswords(options.databasePasswords);
    }
    console.log(`The keys are in ${settings.dataDir}. Run nats-server with --config ${natsConfig}`);
  } finally {
    await release();
  }
}
