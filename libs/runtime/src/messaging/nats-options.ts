import { readText } from '@postern/files';
import { type Settings, StartError } from '@postern/settings';
import type { ConnectionOptions } from 'nats';
import { authenticatorOf } from './nats-credentials.js';
import { natsTls } from './nats-tls.js';

export const NATS_OPTIONS = Symbol('NATS options');

/** A connection made with these outlasts any outage of the server. */
export async function natsOptions(service: string, settings: Settings): Promise<ConnectionOptions> {
  if (!settings.natsUrls) throw new StartError('POSTERN_NATS_URL is not set');
  const credentials = await readText(settings.files.natsCredentials).catch((cause: unknown) => {
    throw new StartError(`cannot read the NATS credentials in ${settings.files.natsCredentials}`, { cause });
  });
  const authenticator = authenticatorOf(credentials);
  if (!authenticator)
    throw new StartError(
      `${settings.files.natsCredentials} lacks a NATS user's JWT or seed: delete it, and run "postern init"`,
    );
  return {
    name: `postern-${service}`,
    servers: settings.natsUrls,
    authenticator,
    tls: await natsTls(settings.natsUrls, settings),
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    ignoreAuthErrorAbort: true,
    timeout: 5_000,
    pingInterval: 5_000,
    // Capturing a stack for every request is a large part of its cost.
    noAsyncTraces: true,
  };
}
