import { existsSync } from 'node:fs';
import type { RunningService, ServiceName } from '@postern/runtime';
import { readSettings, StartError } from '@postern/settings';
import { requireUsableDirectory } from '../data-directory/format.js';
import { notify, runUntilSignal } from '../launcher/lifetime.js';
import { waitUntilReady } from '../launcher/readiness.js';
import { listenForProbes } from './health-listener.js';

export async function serve(name: ServiceName): Promise<void> {
  const settings = readSettings();
  const { databaseUrl, natsUrls, files } = settings;
  if (!databaseUrl || !natsUrls)
    throw new StartError('serve needs POSTERN_DATABASE_URL and POSTERN_NATS_URL');
  await requireUsableDirectory(settings.dataDir);
  if (!existsSync(files.natsCredentials))
    throw new StartError(
      `${files.natsCredentials} is missing: POSTERN_DATA_DIR must hold the keys of "postern init"`,
    );

  await runUntilSignal(async (lifetime) => {
    const running: RunningService[] = [];
    const failingChecks = async () =>
      lifetime.signal.aborted ? ['its end'] : (running[0]?.failingChecks() ?? ['its start']);
    if (settings.healthPort)
      lifetime.onStop(await listenForProbes(settings.host, settings.healthPort, failingChecks));
    const [{ startServices }, { withNatsChecked }] = await Promise.all([
      import('../launcher/services.js'),
      import('../launcher/external-nats.js'),
    ]);
    await withNatsChecked([name], settings, lifetime.signal, async () => {
      running.push(...(await startServices([name], { ...settings, databaseUrl, natsUrls }, lifetime)));
      if (name === 'gateway') await waitUntilReady(settings, lifetime.signal);
      notify(`${name} is running`);
    });
  });
}
