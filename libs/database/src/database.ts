import { unavailable } from '@postern/api';
import type { Logger, ServiceName } from '@postern/runtime';
import pg from 'pg';

const CONNECT_TIMEOUT_MS = 3_000;
const QUERY_TIMEOUT_MS = 30_000;
/** A frozen process must not keep the log's lock. */
const IDLE_TRANSACTION_TIMEOUT_MS = 15_000;
const POOL_SIZE = 4;

export type Query = string | (pg.QueryConfig<unknown[]> & { timeoutMs?: number });

export interface Queryable {
  query: <Row extends object>(query: Query, values?: unknown[]) => Promise<Row[]>;
}

const databaseDown = (cause: unknown) => unavailable('the database is not available', cause);

/** With its own timer and a callback: with pg's timeout or promise, V8 keeps every query until a full collection. */
function queryOn<Row extends object>(
  client: pg.PoolClient,
  query: Query,
  values?: unknown[],
): Promise<Row[]> {
  const {
    timeoutMs = QUERY_TIMEOUT_MS,
    name,
    text,
    values: own,
  } = typeof query === 'string' ? { text: query } : query;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(databaseDown(new Error('the query timed out'))), timeoutMs);
    const config = { name, text, values: values ?? own };
    client.query(config, (error: Error | null, result: pg.QueryResult<Row> | pg.QueryResult<Row>[]) => {
      clearTimeout(timer);
      if (error) reject(databaseDown(error));
      // Several statements in one query give several results.
      else resolve((Array.isArray(result) ? result.at(-1) : result)?.rows ?? []);
    });
  });
}

/** A service's pool of PostgreSQL connections. Any failure is a 503 whose `cause` is the driver's error. */
export class Database implements Queryable {
  readonly config: pg.ClientConfig;
  private readonly pool: pg.Pool;
  private readonly reserved: Database[] = [];

  /** `schema` holds the service's own tables, which queries name without it. */
  constructor(
    private readonly url: string,
    readonly schema: string,
    private readonly logger: Logger,
    poolSize = POOL_SIZE,
  ) {
    this.config = {
      connectionString: url,
      application_name: `postern-${schema}`,
      // A prepared query would keep the plan that suited the empty log, and read all of it each time.
      options: `-c search_path=${schema} -c synchronous_commit=on -c enable_seqscan=off -c jit=off`,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      idle_in_transaction_session_timeout: IDLE_TRANSACTION_TIMEOUT_MS,
      keepAlive: true,
    };
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.pool = new pg.Pool({ ...this.config, query_timeout: undefined, types, max: poolSize });
    this.pool.on('error', (err) => logger.debug({ err }, 'an idle database connection broke'));
    // A connection that breaks while it is in use fails its query, and would also end the process.
    this.pool.on('connect', (client) => client.on('error', () => undefined));
  }

  readonly query: Queryable['query'] = (query, values) =>
    this.withClient((client) => queryOn(client, query, values));

  transaction<Result>(work: (transaction: Queryable) => Promise<Result>): Promise<Result> {
    return this.transact('begin isolation level read committed', work);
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

  /** Further connections for one job, so that it never waits for another. They close with these. */
  reserve(connections: number): Database {
    const reserved = new Database(this.url, this.schema, this.logger, connections);
    this.reserved.push(reserved);
    return reserved;
  }

  async close(): Promise<void> {
    await Promise.all([this.pool.end(), ...this.reserved.map((reserved) => reserved.close())]);
  }

  private transact<Result>(
    begin: string,
    work: (transaction: Queryable) => Promise<Result>,
  ): Promise<Result> {
    return this.withClient(async (client) => {
      await queryOn(client, begin);
      const result = await work({ query: (query, values) => queryOn(client, query, values) });
      await queryOn(client, 'commit');
      return result;
    });
  }

  private async withClient<Result>(work: (client: pg.PoolClient) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect().catch((cause: unknown) => {
      throw databaseDown(cause);
    });
    try {
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      // Closing the connection rolls back, even where it no longer answers.
      client.release(true);
      throw error;
    }
  }
}

/** The schema of a service's own tables. */
export const schemaOf = (service: ServiceName) => service.replaceAll('-', '_');

/** An SQL expression for the key of an advisory lock. */
export const lockKey = (name: string) => `hashtextextended(${pg.escapeLiteral(`postern.${name}`)}, 0)`;
