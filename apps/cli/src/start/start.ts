import { requireFreePort, startNats, startPostgres } from '@postern/embedded-servers';
import { readSettings, type Settings, StartError } from '@postern/settings';
import { keepAdminKubeconfigFresh } from '../data-directory/admin-kubeconfig.js';
import { lockDataDirectory } from '../data-directory/lock.js';
import { requireUsableDirectory } from '../data-directory/format.js';
import { prepareDataDirectory } from '../data-directory/prepare.js';
import { withNatsChecked } from '../launcher/external-nats.js';
import { type Lifetime, notify, runUntilSignal } from '../launcher/lifetime.js';
import { OwnersThread } from '../launcher/owners-thread.js';
import { waitUntilReady } from '../launcher/readiness.js';
import { enabledServices } from '../launcher/service-names.js';
import { loadServices, SHUTDOWN_TIMEOUT_MS, startServices } from '../launcher/services.js';
import { welcome } from './welcome.js';

export async function start(): Promise<void> {
  if (process.platform === 'win32')
    throw new StartError(
      'does not run on Windows itself: install WSL with "wsl --install", and start it there',
    );
  const settings = readSettings();
  if (!settings.natsUrls && (settings.natsStreamReplicas ?? 1) > 1)
    throw new StartError('POSTERN_NATS_STREAM_REPLICAS needs the servers of a cluster in POSTERN_NATS_URL');
  await requireUsableDirectory(settings.dataDir);
  await runUntilSignal(async (lifetime) => {
    lifetime.onStop(await lockDataDirectory(settings.dataDir));
    await requireFreePort(settings.host, settings.port, 'the API');
    await requireFreePort(settings.host, settings.oauthPort, 'the OAuth server');
    await requireFreePort(settings.host, settings.grpcPort, 'gRPC');
    await prepareDataDirectory(settings);
    lifetime.onStop(keepAdminKubeconfigFresh(settings, notify));

    const startRest = () => startUntilReady(settings, lifetime);
    await (settings.natsUrls
      ? withNatsChecked(enabledServices(settings), settings, lifetime.signal, startRest)
      : startRest());
  });
}

async function startUntilReady(settings: Readonly<Settings>, lifetime: Lifetime): Promise<void> {
  const owners = new OwnersThread(enabledServices(settings).filter((name) => name !== 'gateway'));
  const [servers] = await Promise.all([startServers(settings, lifetime), loadServices(['gateway'])]);
  const served = { ...settings, ...servers };
  await Promise.all([
    lifetime.add(owners.start(served), SHUTDOWN_TIMEOUT_MS),
    startServices(['gateway'], served, lifetime),
  ]);
  await waitUntilReady(settings, lifetime.signal);
  console.log(welcome(settings));
}

/** Runs each server for which the settings name no external one. */
async function startServers(settings: Settings, lifetime: Lifetime) {
  const hooks = { notify, signal: lifetime.signal };
  const [databaseUrl, natsUrls] = await Promise.all([
    settings.databaseUrl ?? lifetime.add(startPostgres(settings, hooks)).then(({ url }) => url),
    settings.natsUrls ?? lifetime.add(startNats(settings, hooks)).then(({ url }) => [url]),
  ]);
  return { databaseUrl, natsUrls };
}
