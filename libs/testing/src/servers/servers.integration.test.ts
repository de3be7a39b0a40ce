import { readFile } from 'node:fs/promises';
import { connect, credsAuthenticator } from 'nats';
import { useServers } from './servers.js';

const servers = useServers();

it('gives a durable UTF-8 PostgreSQL', async () => {
  expect(
    await servers.sql(
      "select current_setting('fsync') as fsync, current_setting('server_encoding') as encoding",
    ),
  ).toEqual([{ fsync: 'on', encoding: 'UTF8' }]);
});

it('gives a NATS whose JetStream takes a message of 4 MB', async () => {
  const { natsUrls, files } = servers.settings;
  const authenticator = credsAuthenticator(await readFile(files.natsCredentials));
  const nats = await connect({ servers: natsUrls, authenticator });
  await (await nats.jetstreamManager()).streams.add({ name: 'large', subjects: ['large'] });
  expect(await nats.jetstream().publish('large', new Uint8Array(4_000_000))).toMatchObject({ seq: 1 });
  await nats.close();
});
