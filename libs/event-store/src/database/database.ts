import { unavailable } from '@postern/api';
import type { Logger } from '@postern/runtime';
import pg from 'pg';

const CONNECT_TIMEOUT_MS = 3_000;
const QUERY_TIMEOUT_MS = 30_000;
/** A frozen process must not keep the log's lock. */
const IDLE_TRANSACTION_TIMEOUT_MS = 15_000;
const POOL_SIZE = 4;

export type Query = string | (pg.QueryConfig<unknown[]> & { query_timeout?: number });

export interface Queryable {
  query: <Row extends object>(query: Query, values?: unknown[]) => Promise<Row[]>;
}

const away = (cause: unknown) => unavailable('the database is not available', cause);

function queryableOf(client: pg.Pool | pg.PoolClient): Queryable {
  return {
    async query<Row extends object>(query: Query, values?: unknown[]) {
      try {
        const result = (await client.query<Row>(query, values)) as
          pg.QueryResult<Row> | pg.QueryResult<Row>[];
        // Several statements in one query give several results.
        return (Array.isArray(result) ? result.at(-1) : result)?.rows ?? [];
      } catch (cause) {
        throw away(cause);
      }
    },
  };
}

/** A service's way to PostgreSQL. Any failure is a 503 whose `cause` is the driver's error. */
export class Database implements Queryable {
  readonly config: pg.ClientConfig;
  readonly query: Queryable['query'];
  private readonly pool: pg.Pool;

  /** `schema` holds the service's own tables, which queries name without it. */
  constructor(
    url: string,
    readonly schema: string,
    logger: Logger,
  ) {
    this.config = {
      connectionString: url,
      application_name: `postern-${schema}`,
      options: `-c search_path=${schema} -c synchronous_commit=on`,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      idle_in_transaction_session_timeout: IDLE_TRANSACTION_TIMEOUT_MS,
      keepAlive: true,
    };
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.pool = new pg.Pool({ ...this.config, types, max: POOL_SIZE });
    this.pool.on('error', (err) => logger.debug({ err }, 'an idle database connection broke'));
    // A connection that breaks while it is lent out fails its query, and would also end the process.
    this.pool.on('connect', (client) => client.on('error', () => undefined));
    this.query = queryableOf(this.pool).query;
  }

  /** Runs `work` in a transaction that holds the named lock. */
  locked<Result>(lock: string, work: (transaction: Queryable) => Promise<Result>): Promise<Result> {
    return this.transact(
      `begin isolation level read committed; select pg_advisory_xact_lock(${lockKey(lock)})`,
      work,
    );
  }

  /** Runs `work` in a transaction that sees the database as of one moment. */
  snapshot<Result>(work: (transaction: Queryable) => Promise<Result>): Promise<Result> {
    return this.transact('begin isolation level repeatable read read only', work);
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async transact<Result>(
    begin: string,
    work: (transaction: Queryable) => Promise<Result>,
  ): Promise<Result> {
    const client = await this.pool.connect().catch((cause: unknown) => {
      throw away(cause);
    });
    const transaction = queryableOf(client);
    try {
      await transaction.query(begin);
      const result = await work(transaction);
      await transaction.query('commit');
      client.release();
      return result;
    } catch (error) {
      // Closing the connection rolls back, even where it no longer answers.
      client.release(true);
      throw error;
    }
  }
}

/** An SQL expression for the key of an advisory lock. */
export const lockKey = (name: string) => `hashtextextended(${pg.escapeLiteral(`postern.${name}`)}, 0)`;
