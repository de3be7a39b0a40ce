import { requireFreePort, startNats, startPostgres } from '@postern/embedded-servers';
import { readSettings, type Settings } from '@postern/settings';
import { keepAdminKubeconfigFresh } from '../data-directory/admin-kubeconfig.js';
import { claimDataDirectory } from '../data-directory/claim.js';
import { requireUsableDirectory } from '../data-directory/format.js';
import { prepareDataDirectory } from '../data-directory/prepare.js';
import { type Lifetime, notify, runUntilSignalled } from '../launcher/lifetime.js';
import { OwnersThread } from '../launcher/owners-thread.js';
import { untilReady } from '../launcher/readiness.js';
import { loadServices, SERVICE_PATIENCE_MS, startServices } from '../launcher/services.js';
import { welcome } from './welcome.js';

export async function start(): Promise<void> {
  const settings = readSettings(process.env);
  await requireUsableDirectory(settings.dataDir);
  await runUntilSignalled(async (lifetime) => {
    lifetime.onStop(await claimDataDirectory(settings.dataDir));
    await requireFreePort(settings.host, settings.port, 'the API');
    await requireFreePort(settings.host, settings.oauthPort, 'the OAuth server');
    await requireFreePort(settings.host, settings.grpcPort, 'gRPC');
    await prepareDataDirectory(settings);
    lifetime.onStop(keepAdminKubeconfigFresh(settings, notify));

    const owners = new OwnersThread();
    const [servers] = await Promise.all([startServers(settings, lifetime), loadServices(['gateway'])]);
    const served = { ...settings, ...servers };
    await Promise.all([
      lifetime.own(owners.start(served), SERVICE_PATIENCE_MS),
      startServices(['gateway'], served, lifetime),
    ]);
    await untilReady(settings, lifetime.signal);
    console.log(welcome(settings));
  });
}

/** Runs each server for which the settings name no external one. */
async function startServers(settings: Settings, lifetime: Lifetime) {
  const hooks = { notify, signal: lifetime.signal };
  const [databaseUrl, natsUrls] = await Promise.all([
    settings.databaseUrl ?? lifetime.own(startPostgres(settings, hooks)).then(({ url }) => url),
    settings.natsUrls ?? lifetime.own(startNats(settings, hooks)).then(({ url }) => [url]),
  ]);
  return { databaseUrl, natsUrls };
}
