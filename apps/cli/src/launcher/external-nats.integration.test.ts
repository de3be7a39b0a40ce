import { join } from 'node:path';
import { ensureNatsAuthority, natsServerConfig } from '@postern/nats-auth';
import { readSettings } from '@postern/settings';
import { eventually, NatsNode, openSite, use } from '@postern/testing';
import { withNatsChecked } from './external-nats.js';

const site = use(openSite);
let node, settings, config, started;
let tests = 0;

beforeEach(async () => {
  node = new NatsNode(join(site.directory, `nats-${++tests}`), site.port);
  settings = readSettings({ POSTERN_DATA_DIR: site.directory, POSTERN_NATS_URL: `nats://${node.address}` });
  config = natsServerConfig(await ensureNatsAuthority(settings.files));
  started = false;
});
afterEach(() => node.stop());

const start = (service) =>
  withNatsChecked([service], settings, new AbortController().signal, async () => void (started = true));

it.each([
  ['may not delete', '{ type: full, dir: "accounts" }'],
  ['is in memory', 'MEMORY'],
])('does not start the policy service if the resolver %s', async (_, resolver) => {
  await node.start(config.replace(/^resolver .*/m, `resolver: ${resolver}`));
  await expect(start('policy')).rejects.toThrow(
    "POSTERN_NATS_URL: NATS does not let Postern revoke subscribers' accounts",
  );
  expect(started).toBe(false);
});

it('starts while NATS is down, and fails if it then comes up with a wrong setting', async () => {
  const outcome = start('gateway').catch(({ message }) => message);
  await eventually(() => started);
  await node.start(config.replace('8MB', '2MB'));
  expect(await outcome).toContain('allows messages of only 2097152 bytes');
});
