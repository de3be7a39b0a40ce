import { ALL_EVENTS } from '@postern/contracts';
import { Database, schemaOf, migrate, onceDatabaseAnswers } from '@postern/database';
import {
  requireFittingKeys,
  SEALED_VALUES_MIGRATION,
  SealedValues,
  type SealingKeys,
} from '@postern/encryption';
import type { Logger, ServiceName } from '@postern/runtime';
import { StartError } from '@postern/settings';
import type { NatsConnection } from 'nats';
import { EventStore } from './event-store.js';
import { Appender } from './log/appender.js';
import { EventLog, parseEvent, UnknownDataVersion } from './log/event-log.js';
import { LOG_MIGRATIONS, LOG_SCHEMA } from './log/log-migrations.js';
import { catchUp } from './projection/catch-up.js';
import { Layout } from './projection/layout.js';
import { Projection } from './projection/projection.js';
import { Projector } from './projection/projector.js';
import { LargeReads } from './queries/large-reads.js';
import { Locator } from './queries/locator.js';
import { Relay } from './relay/relay.js';
import { isObjectTable, tablesOf, viewOf, type Storage } from './storage.js';
import { Follower } from './view/follower.js';
import { Memory } from './view/memory.js';
import { View } from './view/view.js';

/** How late a reconciler or a watch learns of an event that NATS did not bring. */
const POLL_MS = 1_000;
/** A larger event is read from the log, so that it is parsed once at most, and only where its kind is followed. */
const MAX_MESSAGE_BYTES = 64 * 1024;

interface StoreOptions {
  service: ServiceName;
  storage: Storage;
  databaseUrl: string;
  keys: SealingKeys;
  nats: Promise<NatsConnection | undefined>;
  streamReplicas?: number;
  logger: Logger;
}

export type OpenStore = Awaited<ReturnType<typeof openStore>>;

/** Migrates, brings the projection up to date, loads the view, and starts to follow the log. */
export async function openStore(options: StoreOptions) {
  const { service, storage, databaseUrl, keys, nats, streamReplicas, logger } = options;
  const database = new Database(databaseUrl, schemaOf(service), logger);
  const log = new EventLog(database);
  const layout = new Layout(tablesOf(service, storage));
  const projection = new Projection(database.reserve(2), layout);
  const view = new View(viewOf(layout.tables, storage), logger);
  const reload = () => loadView(view, projection, log, logger);
  await onceDatabaseAnswers(database, logger, async () => {
    await migrate(database, LOG_SCHEMA, LOG_MIGRATIONS);
    await migrate(database, database.schema, [SEALED_VALUES_MIGRATION, ...(storage.migrations ?? [])]);
    await requireFittingKeys(database, keys);
    await reload().catch((error: unknown) => {
      throw error instanceof UnknownDataVersion ? new StartError(error.message) : error;
    });
  }).catch(async (error: unknown) => {
    await database.close();
    throw error;
  });

  const follower = new Follower(view, new EventLog(database.reserve(1)), reload, logger);
  const projector = new Projector(projection, view, logger);
  const store = new EventStore(
    service,
    view,
    follower,
    new Appender(database.reserve(1), `/postern/${service}`),
    new SealedValues(database.reserve(2), keys),
    { database, layout, projector, locator: new Locator(database.reserve(1)), largeReads: new LargeReads() },
  );

  const stopping = new AbortController();
  const poll = setInterval(() => follower.catchUpQuietly(), POLL_MS);
  const projecting = projector.run(stopping.signal);
  void nats.then(async (connection) => {
    if (!connection || stopping.signal.aborted) return;
    connection.subscribe(ALL_EVENTS, {
      callback: (error, message) => error ?? offer(follower, message, logger),
    });
    if (service !== 'gateway')
      await new Relay(database, log, logger, stopping.signal, streamReplicas).run(connection);
  });
  follower.catchUpQuietly();

  async function close(): Promise<void> {
    clearInterval(poll);
    stopping.abort();
    await projecting;
    await database.close();
  }
  return { store, view, log, database, projection, projector, close };
}

/** The new state is built separately, so that no request in progress sees a part of it. */
async function loadView(view: View, projection: Projection, log: EventLog, logger: Logger): Promise<void> {
  await catchUp(projection, log, logger);
  const memory = new Memory(view.definition);
  const tables = projection.layout.tables.filter(isObjectTable).filter(({ kind }) => memory.needs(kind));
  view.replace(memory, await projection.load(tables, (object) => memory.apply('put', object)));
}

function offer(follower: Follower, { data }: { data: Uint8Array }, logger: Logger): void {
  if (data.length > MAX_MESSAGE_BYTES) return follower.catchUpQuietly();
  try {
    follower.offer([parseEvent(Buffer.from(data.buffer, data.byteOffset, data.length).toString())]);
  } catch (err) {
    if (err instanceof UnknownDataVersion) return follower.catchUpQuietly();
    // An error in a subscription's callback would close the connection.
    logger.error({ err }, 'could not apply a message from NATS');
  }
}
