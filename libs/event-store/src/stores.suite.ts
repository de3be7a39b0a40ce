import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { ConfigMap, Group, Namespace, Secret, User } from '@postern/api';
import { SealingKeys } from '@postern/encryption';
import { useServers } from '@postern/testing';
import { connect, credsAuthenticator } from 'nats';
import pg from 'pg';
import { pino } from 'pino';
import { openStore } from './open-store.js';
import { column } from './projection/columns.js';
import { ObjectTable } from './projection/object-table.js';

export const ana = { actor: { name: 'ana' } };
export const logger = pino({ level: 'silent' });

export const project = (name, metadata = {}) => ({
  apiVersion: 'v1',
  kind: 'Namespace',
  metadata: { name, ...metadata },
});
export const user = (name, fields = {}) => ({
  apiVersion: 'user.openshift.io/v1',
  kind: 'User',
  metadata: { name },
  ...fields,
});
export const group = (name, users) => ({ ...user(name), kind: 'Group', users });
export const configMap = (name, data) => ({
  apiVersion: 'v1',
  kind: 'ConfigMap',
  metadata: { name, namespace: 'shop' },
  data,
});
export const secret = (name, data) => ({ ...configMap(name, data), kind: 'Secret', type: 'Opaque' });

export const GROUPS = new ObjectTable(Group, { members: column.keys(({ users }) => users) });
export const STORAGE = {
  tables: [GROUPS, ...[Namespace, User, ConfigMap, Secret].map((kind) => new ObjectTable(kind))],
};

export const namesOf = (objects) => objects.map(({ metadata }) => metadata.name).sort();
export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** Gives each test an empty database and an empty JetStream, and closes the stores that it opens. */
export function useStores() {
  let databaseUrl, client, nats, closers;
  afterAll(() => nats.close());
  const servers = useServers();

  async function connectToNats() {
    const { natsUrls, files } = servers.settings;
    const authenticator = credsAuthenticator(await readFile(files.natsCredentials));
    return connect({ servers: natsUrls, authenticator });
  }

  /** A replica of a service. Without `online` it has no NATS, and learns of events only from the log. */
  async function open(service, { online = false, ...options } = {}) {
    const connection = online ? await connectToNats() : undefined;
    const opened = await openStore({
      service,
      storage: STORAGE,
      databaseUrl,
      keys: new SealingKeys(servers.settings.files.sealingKeys),
      nats: Promise.resolve(connection),
      logger,
      ...options,
    });
    let closed;
    const close = () => (closed ??= opened.close().then(() => connection?.close()));
    closers.push(close);
    await opened.store.barrier();
    const decide = (decision, settings) => opened.store.decide(ana, decision, settings);
    const put = (kind, ...objects) => decide((uow) => objects.map((object) => uow.put(kind, object)));
    async function all(kind) {
      const snapshot = opened.store.snapshot();
      return snapshot.bodies(kind, await snapshot.rows(opened.store.tableOf(kind).where({})));
    }
    return { ...opened, close, decide, put, all };
  }

  const sql = async (text, values) => (await client.query(text, values)).rows;

  beforeAll(async () => {
    nats = await connectToNats();
  });

  beforeEach(async () => {
    const name = `test_${randomUUID().replaceAll('-', '')}`;
    await servers.sql(`create database ${name}`);
    databaseUrl = new URL(name, servers.settings.databaseUrl).href;
    client = new pg.Client(databaseUrl);
    await client.connect();
    closers = [];
  });

  afterEach(async () => {
    await Promise.all(closers.map((close) => close()));
    const manager = await nats.jetstreamManager();
    for await (const name of manager.streams.names()) await manager.streams.delete(name);
    await client.end();
  });

  return {
    open,
    sql,
    nats: () => nats,
    databaseUrl: () => databaseUrl,
    /** For the server, outside the test's database. */
    serverSql: (text) => servers.sql(text),
    events: async () =>
      (await sql('select event from log.events order by position')).map(({ event }) => JSON.parse(event)),
    /** Keeps a service's projection where it is while `work` runs. */
    async withProjectionHeld(schema, work) {
      await sql(`begin; select from ${schema}.projection_checkpoints for update`);
      await work().finally(() => sql('rollback'));
    },
    /** What a restore, or a failover to a standby that was behind, does to the log. */
    cutLogAfter: (position) =>
      sql(`set session_replication_role = replica; delete from log.events where position > ${position}`),
  };
}
