import { existsSync } from 'node:fs';
import type { RunningService } from '@postern/runtime';
import { readSettings, StartError } from '@postern/settings';
import { requireUsableDirectory } from '../data-directory/format.js';
import { notify, runUntilSignalled } from '../launcher/lifetime.js';
import { untilReady } from '../launcher/readiness.js';
import type { ServiceName } from '../launcher/service-names.js';
import { listenForProbes } from './health-listener.js';

export async function serve(name: ServiceName): Promise<void> {
  const settings = readSettings(process.env);
  const { databaseUrl, natsUrls, files } = settings;
  if (!databaseUrl || !natsUrls)
    throw new StartError('serve needs POSTERN_DATABASE_URL and POSTERN_NATS_URL');
  await requireUsableDirectory(settings.dataDir);
  if (!existsSync(files.natsCredentials))
    throw new StartError(
      `${files.natsCredentials} is missing: POSTERN_DATA_DIR must hold the keys of "postern init"`,
    );

  await runUntilSignalled(async (lifetime) => {
    const running: RunningService[] = [];
    const awaited = async () =>
      lifetime.signal.aborted ? ['its end'] : (running[0]?.awaited() ?? ['its start']);
    if (settings.healthPort)
      lifetime.onStop(await listenForProbes(settings.host, settings.healthPort, awaited));
    const { startServices } = await import('../launcher/services.js');
    running.push(...(await startServices([name], { ...settings, databaseUrl, natsUrls }, lifetime)));
    if (name === 'gateway') await untilReady(settings, lifetime.signal);
    notify(`${name} is running`);
  });
}
