import { setFlagsFromString } from 'node:v8';
import type { Storage } from '@postern/event-store';
import { type RunningService, startService } from '@postern/runtime';
import type { Settings } from '@postern/settings';
import type { Lifetime } from './lifetime.js';
import type { ServiceName } from './service-names.js';

// Else V8 takes to making some of each request's objects in the old generation, whose collection stalls decisions.
setFlagsFromString('--no-allocation-site-pretenuring');
// Else, where memory is plentiful, a heap grows to four times what is alive before it is collected.
setFlagsFromString('--heap-growing-percent=60');

// A service that cannot finish, say with its database away, must not keep the process from ending.
export const SERVICE_PATIENCE_MS = 5_000;

export type ServedSettings = Settings & { databaseUrl: string; natsUrls: string[] };

const rootModules = {
  gateway: async () => (await import('@postern/gateway')).GatewayModule,
  identity: async () => (await import('@postern/identity')).IdentityModule,
  'oauth-server': async () => (await import('@postern/oauth-server')).OAuthServerModule,
  policy: async () => (await import('@postern/policy')).PolicyModule,
  'service-accounts': async () => (await import('@postern/service-accounts')).ServiceAccountsModule,
};

/** Loading takes seconds, which can pass while the servers start. */
export async function loadServices(names: readonly ServiceName[]): Promise<void> {
  await Promise.all(names.map((name) => rootModules[name]()));
}

export async function storageOf(name: ServiceName): Promise<Storage> {
  return (await rootModules[name]()).storage;
}

/** What makes a service's own tables, if it has any. */
export const migrationsOf = async (name: ServiceName) => (await storageOf(name)).migrations ?? [];

/** Starts them all at once: no service waits for another. They stop in the reverse order. */
export async function startServices(
  names: readonly ServiceName[],
  settings: ServedSettings,
  lifetime: Lifetime,
): Promise<RunningService[]> {
  const start = async (name: ServiceName) =>
    startService({ name, module: await rootModules[name](), settings });
  return Promise.all(names.map((name) => lifetime.own(start(name), SERVICE_PATIENCE_MS)));
}
