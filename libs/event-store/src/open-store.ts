import type { Kind } from '@postern/api';
import { ALL_EVENTS } from '@postern/contracts';
import type { Logger, ServiceName } from '@postern/runtime';
import type { NatsConnection } from 'nats';
import { Database } from './database/database.js';
import { migrate, type Migration } from './database/migrations.js';
import { onceDatabaseAnswers } from './database/wait-for-database.js';
import { EventStore } from './event-store.js';
import { Appender } from './log/appender.js';
import { EventLog, parseEvent } from './log/event-log.js';
import { LOG_MIGRATIONS, LOG_SCHEMA } from './log/log-migrations.js';
import { Projection } from './projection/projection.js';
import { runProjector } from './projection/projector.js';
import { Relay } from './relay/relay.js';
import { SEALED_VALUES_MIGRATION, SealedValues } from './sealed/sealed-values.js';
import type { SealingKeys } from './sealed/sealing-keys.js';
import { Follower } from './view/follower.js';
import { View } from './view/view.js';

/** How late a controller or a watch learns of an event that NATS did not bring. */
const POLL_MS = 1_000;
/** A larger event is read from the log, so that it is parsed once at most, and only where its kind is followed. */
const MAX_MESSAGE_BYTES = 64 * 1024;

export interface StoreOptions {
  service: ServiceName;
  kinds: readonly Kind[];
  migrations: readonly Migration[];
  databaseUrl: string;
  keys: SealingKeys;
  nats: Promise<NatsConnection | undefined>;
  logger: Logger;
}

export type OpenStore = Awaited<ReturnType<typeof openStore>>;

export const schemaOf = (service: ServiceName) => service.replaceAll('-', '_');

/** Migrates, loads the projection, and starts to follow the log. */
export async function openStore({
  service,
  kinds,
  migrations,
  databaseUrl,
  keys,
  nats,
  logger,
}: StoreOptions) {
  const database = new Database(databaseUrl, schemaOf(service), logger);
  const log = new EventLog(database);
  const view = new View(kinds);
  const projection = await onceDatabaseAnswers(database, logger, () =>
    loadView(database, log, view, migrations),
  ).catch(async (error: unknown) => {
    await database.close();
    throw error;
  });
  const follower = new Follower(view, new EventLog(database.reserve(1)), logger);
  const appender = new Appender(database.reserve(1), `/postern/${service}`);
  const store = new EventStore(
    service,
    view,
    follower,
    appender,
    new SealedValues(database.reserve(2), keys),
  );

  const stopping = new AbortController();
  const poll = setInterval(() => follower.catchUpQuietly(), POLL_MS);
  const projecting = runProjector(projection, view, logger, stopping.signal);
  void nats.then(async (connection) => {
    if (!connection || stopping.signal.aborted) return;
    connection.subscribe(ALL_EVENTS, {
      callback: (error, message) => error ?? offer(follower, message, logger),
    });
    if (service !== 'gateway') await new Relay(database, log, logger, stopping.signal).run(connection);
  });
  follower.catchUpQuietly();

  async function close(): Promise<void> {
    clearInterval(poll);
    stopping.abort();
    await projecting;
    await Promise.all([projection.close(), database.close()]);
  }
  return { store, view, log, database, projection, close };
}

async function loadView(database: Database, log: EventLog, view: View, migrations: readonly Migration[]) {
  await migrate(database, LOG_SCHEMA, LOG_MIGRATIONS);
  await migrate(database, database.schema, [SEALED_VALUES_MIGRATION, ...migrations]);
  const projection = await Projection.open(database, log, view.kindNames);
  const { objects, cursor } = await projection.load();
  view.replace(objects, cursor);
  return projection;
}

function offer(follower: Follower, { data }: { data: Uint8Array }, logger: Logger): void {
  if (data.length > MAX_MESSAGE_BYTES) return follower.catchUpQuietly();
  try {
    follower.offer([parseEvent(Buffer.from(data.buffer, data.byteOffset, data.length).toString())]);
  } catch (err) {
    // An error in a subscription's callback would close the connection.
    logger.error({ err }, 'could not apply a message from NATS');
  }
}
