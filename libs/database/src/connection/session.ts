import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { WrongSetting } from './wrong-setting.js';

/** A frozen process must not keep the log's lock. */
const IDLE_TRANSACTION_TIMEOUT_MS = 15_000;
const SET_UP_TIMEOUT_MS = 5_000;

/** Settings that Postern's queries depend on. They win over the URL's, the role's and the server's. */
export const FIXED_SETTINGS = {
  synchronous_commit: 'on',
  // A prepared query would keep the plan that suited the empty log, and read all of it each time.
  enable_seqscan: 'off',
  jit: 'off',
  default_transaction_isolation: 'read committed',
  standard_conforming_strings: 'on',
  // The only forms that the driver reads.
  datestyle: 'ISO',
  client_encoding: 'UTF8',
};

/** Marks a server's session as one client's. A pooler that shares sessions shows it to others, or loses it. */
const MARK = 'postern.session';
export const READ_MARK = `select current_setting('${MARK}', true) as mark`;
const marks = new WeakMap<pg.ClientBase, string>();

export const sharedSessions = () =>
  new WrongSetting(
    'leads to a pooler that shares sessions, such as PgBouncer in transaction mode: use pool_mode=session with the default server_reset_query, or connect to PostgreSQL directly',
  );

export const standby = () =>
  new WrongSetting('the server is a read-only standby, which may lag behind a revocation: use the primary');

export interface SessionOptions {
  schema: string;
  /** From the URL. */
  settings: readonly (readonly [name: string, value: string])[];
  readOnly: boolean;
}

/** Runs on every new connection, because a failover or a reload can change what is behind the same address. */
export async function setUpSession(client: pg.ClientBase, { schema, settings, readOnly }: SessionOptions) {
  const mark = randomUUID();
  const all = [
    ['idle_in_transaction_session_timeout', String(IDLE_TRANSACTION_TIMEOUT_MS)],
    ...settings,
    ...Object.entries({ ...FIXED_SETTINGS, search_path: schema, [MARK]: mark }),
  ];
  // A marked session is another client's, so it is left as it is. remote_apply is stricter than "on".
  const found = await firstRow<{ standby: boolean; shared: boolean; pid: number }>(
    client,
    `with found as materialized (select coalesce((${READ_MARK}), '') <> '' as shared)
     select pg_is_in_recovery() as standby, pg_backend_pid() as pid, shared, (
       select count(set_config(name, value, false)) from unnest($1::text[], $2::text[]) as given (name, value)
       where not shared and (name, current_setting(name, true)) is distinct from ('synchronous_commit', 'remote_apply')
     ) from found`,
    [all.map(([name]) => name), all.map(([, value]) => value)],
  );
  if (found.shared) throw sharedSessions();
  if (found.standby && !readOnly) throw standby();
  marks.set(client, mark);
  return { pooled: isPooled(client, found.pid) };
}

/** A pooler invents the process id that it announces at the login. */
export const isPooled = (client: pg.ClientBase, serverPid: number) =>
  serverPid !== Reflect.get(client, 'processID');

/** Whether the result of {@link READ_MARK} came from the session that this client set up. */
export const isOwnSession = (client: pg.ClientBase, mark: string | undefined) => marks.get(client) === mark;

/** For the short queries on a new connection, which a pooler holds back while it has no session to give. */
export async function firstRow<Row extends object>(client: pg.ClientBase, text: string, values?: unknown[]) {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const why = 'no answer after the login; behind PgBouncer, its pool may be full: raise default_pool_size';
    timer = setTimeout(() => reject(new Error(why)), SET_UP_TIMEOUT_MS);
  });
  const { rows } = await Promise.race([client.query<Row>(text, values), late]).finally(() =>
    clearTimeout(timer),
  );
  if (!rows[0]) throw new Error('the query gave no row');
  return rows[0];
}
