import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '@postern/files';
import { readNatsAuthority, SubscriberAccounts } from '@postern/nats-auth';
import { checkNatsServers, natsOptions, type ServiceName } from '@postern/runtime';
import { type Settings, StartError } from '@postern/settings';
import { type ConnectionOptions, ErrorCode } from 'nats';

const RETRY_MS = 1_000;

/**
 * Runs `start`, unless the NATS of `POSTERN_NATS_URL` is set up wrongly. If no server is up yet, it checks again
 * beside `start`: a gateway decides without NATS, and the services log why they wait.
 */
export async function withNatsChecked(
  services: readonly ServiceName[],
  settings: Settings,
  signal: AbortSignal,
  start: () => Promise<void>,
): Promise<void> {
  const options = await natsOptions('check', settings);
  const passes = async () =>
    (await checkNatsServers(options, settings.natsStreamReplicas)) &&
    (!services.includes('policy') || (await checkResolver(settings, options)));

  async function checkWhenUp(): Promise<void> {
    do await sleep(RETRY_MS, undefined, { signal });
    while (!(await passes()));
  }
  const passed = await passes();
  await Promise.all([start(), passed || checkWhenUp()]);
}

/** The policy service adds and removes subscribers' accounts. Returns whether NATS answered. */
async function checkResolver(settings: Settings, options: ConnectionOptions): Promise<boolean> {
  const authority = await readNatsAuthority(settings.files);
  let accounts: SubscriberAccounts | undefined;
  try {
    accounts = await SubscriberAccounts.connect(authority, options);
    if (await accounts.canRemove()) return true;
  } catch (error) {
    if (errorCode(error) !== ErrorCode.AuthorizationViolation) return false;
  } finally {
    await accounts?.close();
  }
  throw new StartError(
    "POSTERN_NATS_URL: NATS does not let Postern revoke subscribers' accounts: " +
      'keep "system_account" and both "resolver" settings of the nats-server.conf that "postern init" wrote',
  );
}
