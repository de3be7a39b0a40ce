import { unavailable } from '@postern/api';
import type { Logger, ServiceName } from '@postern/runtime';
import pg from 'pg';
import { applicationNameOf } from './application-names.js';
import { CONNECT_TIMEOUT_MS, Connector } from './connection/connector.js';
import type { DatabaseUrl } from './connection/database-url.js';
import { isOwnSession, READ_MARK, setUpSession, sharedSessions } from './connection/session.js';
import { urlWarnings } from './connection/url-warnings.js';
import { WrongSetting } from './connection/wrong-setting.js';
import { checkServer } from './start/check-server.js';

const QUERY_TIMEOUT_MS = 30_000;
const POOL_SIZE = 4;
/** An idle connection keeps one of a pooler's few sessions from the others. One that polls each second stays. */
const POOLED_IDLE_TIMEOUT_MS = 1_200;
const SLOW_POOLER_MS = 500;
const COMPLAINT_INTERVAL_MS = 30_000;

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
  private readonly connector: Connector;
  private readonly pool: pg.Pool;
  private readonly reserved: Database[] = [];
  private readonly complainedAt = { warn: 0, error: 0 };

  /** `schema` holds the service's own tables, which queries name without it. `readOnly` also accepts a standby. */
  constructor(
    url: string | Connector,
    readonly schema: string,
    private readonly logger: Logger,
    private readonly options: { poolSize?: number; readOnly?: boolean } = {},
  ) {
    this.connector = typeof url === 'string' ? new Connector(url, applicationNameOf(schema)) : url;
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.pool = new pg.Pool({
      Client: this.connector.Client,
      // eslint-disable-next-line @typescript-eslint/no-misused-promises -- The pool awaits it, whatever its type says.
      onConnect: (client) => this.setUp(client),
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      types,
      max: options.poolSize ?? POOL_SIZE,
    });
    this.pool.on('error', (err) => logger.debug({ err }, 'an idle database connection broke'));
  }

  get url(): DatabaseUrl {
    return this.connector.url;
  }

  /** What the URL asks for that is ignored or unsafe. */
  get warnings(): string[] {
    return urlWarnings(this.connector);
  }

  /** Fails unless Postern can work with this server. Call it before any other use. */
  async check(): Promise<void> {
    await checkServer(this.connector, this.options.readOnly ?? false).catch((cause: unknown) => {
      throw databaseDown(cause);
    });
  }

  /** A connection outside the pool, for a lock or for LISTEN. The caller ends it. */
  async openSession(): Promise<pg.Client> {
    const client = await this.connector.open({ query_timeout: QUERY_TIMEOUT_MS });
    await this.setUp(client).catch(async (error: unknown) => {
      await client.end();
      throw error;
    });
    return client;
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
    const reserved = new Database(this.connector, this.schema, this.logger, {
      ...this.options,
      poolSize: connections,
    });
    this.reserved.push(reserved);
    return reserved;
  }

  async close(): Promise<void> {
    await Promise.all([this.pool.end(), ...this.reserved.map((reserved) => reserved.close())]);
  }

  private async setUp(client: pg.ClientBase): Promise<void> {
    const { schema, url, options } = this;
    const readOnly = options.readOnly ?? false;
    const started = Date.now();
    const { pooled } = await setUpSession(client, { schema, settings: url.settings, readOnly });
    if (!pooled) return;
    this.pool.options.idleTimeoutMillis = POOLED_IDLE_TIMEOUT_MS;
    if (Date.now() - started > SLOW_POOLER_MS)
      this.complain('warn', "had to wait for a session from the pooler: raise PgBouncer's default_pool_size");
  }

  /** Callers only see a 503, so the log must say when a running service has met a wrong setting. */
  private failure(cause: unknown) {
    if (cause instanceof WrongSetting) this.complain('error', cause.message);
    return databaseDown(cause);
  }

  private complain(level: 'warn' | 'error', message: string): void {
    if (Date.now() - this.complainedAt[level] < COMPLAINT_INTERVAL_MS) return;
    this.complainedAt[level] = Date.now();
    this.logger[level](message);
  }

  private transact<Result>(
    begin: string,
    work: (transaction: Queryable) => Promise<Result>,
  ): Promise<Result> {
    return this.withClient(async (client) => {
      const [session] = await queryOn<{ mark: string }>(client, `${begin}; ${READ_MARK}`);
      // A pooler's mode can change under an open connection, and another session has another search_path.
      if (!isOwnSession(client, session?.mark)) throw this.failure(sharedSessions());
      const result = await work({ query: (query, values) => queryOn(client, query, values) });
      await queryOn(client, 'commit');
      return result;
    });
  }

  private async withClient<Result>(work: (client: pg.PoolClient) => Promise<Result>): Promise<Result> {
    const client = await this.connector
      .negotiate(() => this.pool.connect())
      .catch((cause: unknown) => {
        throw this.failure(cause);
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
