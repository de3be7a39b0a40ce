import { setFlagsFromString } from 'node:v8';
import type { Storage } from '@postern/event-store';
import { type RunningService, type ServiceName, startService } from '@postern/runtime';
import type { Settings } from '@postern/settings';
import type { Lifetime } from './lifetime.js';

// Otherwise V8 starts to allocate some per-request objects in the old generation, whose collection stalls decisions.
setFlagsFromString('--no-allocation-site-pretenuring');
// Otherwise, with plenty of memory, a heap grows to four times its live size before it is collected.
setFlagsFromString('--heap-growing-percent=60');

// A service that hangs, for example because its database is down, must not keep the process from exiting.
export const SHUTDOWN_TIMEOUT_MS = 5_000;

export type ServedSettings = Settings & { databaseUrl: string; natsUrls: string[] };

const rootModules = {
  clusters: async () => (await import('@postern/clusters-service')).ClustersModule,
  gateway: async () => (await import('@postern/gateway')).GatewayModule,
  identity: async () => (await import('@postern/identity')).IdentityModule,
  'oauth-server': async () => (await import('@postern/oauth-server')).OAuthServerModule,
  policy: async () => (await import('@postern/policy')).PolicyModule,
  'service-accounts': async () => (await import('@postern/service-accounts')).ServiceAccountsModule,
};

/** Loading takes seconds, so callers do it while the servers start. */
export async function loadServices(names: readonly ServiceName[]): Promise<void> {
  await Promise.all(names.map((name) => rootModules[name]()));
}

export async function storageOf(name: ServiceName): Promise<Storage> {
  return (await rootModules[name]()).storage;
}

/** Starts the services concurrently: none waits for another. They stop in reverse order. */
export async function startServices(
  names: readonly ServiceName[],
  settings: ServedSettings,
  lifetime: Lifetime,
): Promise<RunningService[]> {
  const start = async (name: ServiceName) =>
    startService({ name, module: await rootModules[name](), settings });
  return Promise.all(names.map((name) => lifetime.add(start(name), SHUTDOWN_TIMEOUT_MS)));
}
