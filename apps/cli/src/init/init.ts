import { join } from 'node:path';
import { PUBLIC, replaceFile } from '@postern/files';
import { ensureNatsAuthority, natsServerConfig } from '@postern/nats-auth';
import { readSettings } from '@postern/runtime';
import { claimDataDirectory } from '../data-directory/claim.js';
import { prepareDataDirectory } from '../data-directory/prepare.js';

export async function init(): Promise<void> {
  const settings = readSettings(process.env);
  const release = await claimDataDirectory(settings.dataDir);
  try {
    await prepareDataDirectory(settings);
    const natsConfig = join(settings.dataDir, 'nats-server.conf');
    await replaceFile(natsConfig, natsServerConfig(await ensureNatsAuthority(settings.files)), PUBLIC);
    console.log(`The keys are in ${settings.dataDir}. Run nats-server with --config ${natsConfig}`);
  } finally {
    await release();
  }
}
