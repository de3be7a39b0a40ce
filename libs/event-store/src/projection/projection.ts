import { setImmediate as endOfTurn } from 'node:timers/promises';
import { IsolationLevel, LockMode, MikroORM, TableNotFoundException } from '@mikro-orm/postgresql';
import type { EntityManager, Knex } from '@mikro-orm/postgresql';
import type { ApiObject } from '@postern/api';
import { lockKey, type Database } from '../database/database.js';
import { LogDiverged, START, type Cursor } from '../log/cursor.js';
import type { EventLog, Page } from '../log/event-log.js';
import { recordSize } from '../log/object-size.js';
import { ObjectSet } from '../view/object-set.js';
import { Checkpoint, LAYOUT_VERSION, ProjectedObject } from './entities.js';

const LOAD_PAGE_ROWS = 2_000;

/** A service's live objects in its own tables, so that a start does not replay history. */
export class Projection {
  private readonly layout: string;

  private constructor(
    private readonly orm: MikroORM,
    private readonly schema: string,
    private readonly log: EventLog,
    private readonly kinds: readonly string[],
  ) {
    this.layout = `${LAYOUT_VERSION}:${kinds.join(',')}`;
  }

  static async open(database: Database, log: EventLog, kinds: readonly string[]): Promise<Projection> {
    const orm = await MikroORM.init({
      entities: [ProjectedObject, Checkpoint],
      clientUrl: database.config.connectionString,
      driverOptions: { connection: { ...database.config }, log: { warn: () => undefined } },
      schema: database.schema,
      pool: { min: 0, max: 1 },
      connect: false,
      ensureDatabase: false,
    });
    const projection = new Projection(orm, database.schema, log, kinds);
    await projection.recreate({ unlessUsable: true });
    return projection;
  }

  /** The objects and their checkpoint, from one snapshot. */
  load(): Promise<{ objects: ObjectSet; cursor: Cursor }> {
    const read = async (em: EntityManager) => {
      const objects = new ObjectSet();
      const checkpoint = await em.findOne(Checkpoint, { layout: this.layout });
      if (!checkpoint) return { objects, cursor: START };
      for (let after: string | undefined = ''; after !== undefined;) {
        const rows: { stream: string; json: string }[] = await em
          .createQueryBuilder(ProjectedObject)
          .where({ stream: { $gt: after } })
          .orderBy({ stream: 'asc' })
          .limit(LOAD_PAGE_ROWS)
          .execute('all', false);
        for (const { json } of rows) objects.put(recordSize(JSON.parse(json) as ApiObject, json.length));
        after = rows.at(-1)?.stream;
      }
      return { objects, cursor: { position: checkpoint.position, id: checkpoint.eventId } };
    };
    return this.inTransaction(read, IsolationLevel.REPEATABLE_READ);
  }

  /** Applies the next page of the log, and says whether more is needed to reach position `goal`. */
  async advance(goal: number): Promise<boolean> {
    try {
      const reached = await this.inTransaction((em) => this.applyNextPage(em));
      return reached !== undefined && reached < goal;
    } catch (error) {
      if (!(error instanceof LogDiverged || error instanceof TableNotFoundException)) throw error;
      await this.recreate({ unlessUsable: error instanceof TableNotFoundException });
      return true;
    }
  }

  /** The position of the last event that the tables reflect. */
  async position(): Promise<number> {
    return (await this.orm.em.fork().findOne(Checkpoint, { layout: this.layout }))?.position ?? 0;
  }

  close(): Promise<void> {
    return this.orm.close();
  }

  /** Without `em.transactional` or a flush: their AsyncLocalStorage slows every promise of the process on Node.js 20. */
  private inTransaction<Result>(
    work: (em: EntityManager) => Promise<Result>,
    isolationLevel?: IsolationLevel,
  ): Promise<Result> {
    const em = this.orm.em.fork();
    return em.getConnection().transactional(
      (transaction) => {
        em.setTransactionContext(transaction);
        return work(em);
      },
      { isolationLevel },
    );
  }

  /** Returns the new checkpoint's position, if there was a page to apply. */
  private async applyNextPage(em: EntityManager): Promise<number | undefined> {
    // The row's lock makes replicas take turns. No row: a replica of another version keeps these tables.
    const checkpoint = await em.findOne(
      Checkpoint,
      { layout: this.layout },
      { lockMode: LockMode.PESSIMISTIC_WRITE },
    );
    if (!checkpoint) return undefined;
    const next = await this.log
      .pagesAfter({ position: checkpoint.position, id: checkpoint.eventId }, this.kinds)
      .next();
    if (next.done) return undefined;
    await writeObjects(em, this.schema, next.value);
    const { position, id } = next.value.cursor;
    await em.nativeUpdate(Checkpoint, { layout: this.layout }, { position, eventId: id });
    return position;
  }

  private async recreate({ unlessUsable }: { unlessUsable: boolean }): Promise<void> {
    const tables = [ProjectedObject, Checkpoint].map(({ meta }) => `${this.schema}.${meta.tableName}`);
    await this.inTransaction(async (em) => {
      await em.execute(`select pg_advisory_xact_lock(${lockKey(`projection.${this.schema}`)})`);
      const present = await em.execute(
        "select tablename from pg_tables where schemaname || '.' || tablename in (?)",
        [tables],
      );
      const whole = present.length === tables.length;
      if (unlessUsable && whole && (await em.count(Checkpoint, { layout: this.layout })) > 0) return;
      const create = await this.orm.schema.getCreateSchemaSQL({ wrap: false });
      // Even "create schema if not exists" needs a right on the database, which a service's own role lacks.
      await em.execute(
        `drop table if exists ${tables.join(', ')}; ${create.replace(/^create schema .*$/gm, '')}`,
      );
      await em.insert(Checkpoint, { layout: this.layout, position: START.position, eventId: START.id });
    });
  }
}

async function writeObjects(em: EntityManager, schema: string, { events }: Page): Promise<void> {
  const latest = [...new Map(events.map(({ subject, data }) => [subject, data]))];
  const deleted = latest.filter(([, { change }]) => change === 'deleted').map(([stream]) => stream);
  const stored = latest.filter(([, { change }]) => change !== 'deleted');
  if (deleted.length > 0) await em.nativeDelete(ProjectedObject, { stream: { $in: deleted } });
  if (stored.length === 0) return;
  // The page has just been parsed, and writing it takes as long again.
  await endOfTurn();
  // As bound parameters, and as lines: MikroORM and the driver would escape every quote, which stalls the process.
  await (em.getTransactionContext<Knex>() ?? em.getKnex()).raw(
    `insert into ??.?? (stream, json) select * from unnest(?::text[], string_to_array(?, E'\\n'))
     on conflict (stream) do update set json = excluded.json`,
    [
      schema,
      ProjectedObject.meta.tableName,
      stored.map(([stream]) => stream),
      stored.map(([, { object }]) => JSON.stringify(object)).join('\n'),
    ],
  );
}
