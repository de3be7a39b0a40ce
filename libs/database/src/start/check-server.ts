import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import type { Connector } from '../connection/connector.js';
import { firstRow, isPooled, sharedSessions, standby } from '../connection/session.js';
import { WrongSetting } from '../connection/wrong-setting.js';

const OLDEST_VERSION = 13;
/** SQL_ASCII stores the bytes as they come. Any other encoding refuses some characters. */
const ENCODINGS = ['UTF8', 'SQL_ASCII'];
const PROBE_ROUNDS = 3;

export interface ServerFacts {
  version: number;
  encoding: string;
  standby: boolean;
  readOnly: boolean;
}

/** Throws what is wrong with the server, before anything is stored in it or set on its sessions. */
export async function checkServer(connector: Connector, onlyReads: boolean): Promise<void> {
  const client = await connector.open();
  try {
    const facts = await firstRow<ServerFacts & { pid: number }>(
      client,
      `select current_setting('server_version_num')::int / 10000 as version,
              current_setting('server_encoding') as encoding, pg_is_in_recovery() as standby,
              current_setting('transaction_read_only')::boolean as "readOnly", pg_backend_pid() as pid`,
    );
    const problem = problemWith(facts, onlyReads);
    if (problem) throw problem;
    if (isPooled(client, facts.pid) && (await sharesSessions(client, connector))) throw sharedSessions();
  } finally {
    await client.end();
  }
}

/** A backup only reads, so it can get the data out of a server that Postern refuses to run on. */
export function problemWith(facts: ServerFacts, onlyReads: boolean): WrongSetting | undefined {
  if (facts.version < OLDEST_VERSION)
    return new WrongSetting(`the server is PostgreSQL ${facts.version}: use ${OLDEST_VERSION} or later`);
  if (onlyReads) return undefined;
  if (facts.standby) return standby();
  if (facts.readOnly) {
    return new WrongSetting(
      'the database is read-only: turn off default_transaction_read_only, which a provider may set when the disk is full',
    );
  }
  if (ENCODINGS.includes(facts.encoding)) return undefined;
  return new WrongSetting(
    `the database's encoding is ${facts.encoding}, which cannot hold every name: use one made with CREATE DATABASE ... ENCODING 'UTF8' TEMPLATE template0`,
  );
}

/** Whether a setting of one connection gets lost, or shows on another. No pooler tells its mode. */
async function sharesSessions(client: pg.Client, connector: Connector): Promise<boolean> {
  const other = await connector.open();
  try {
    const value = randomUUID();
    const sees = async (reader: pg.Client) =>
      (await firstRow<{ value: string }>(reader, `select current_setting('postern.probe', true) as value`))
        .value === value;
    await firstRow(client, `select set_config('postern.probe', $1, false)`, [value]);
    // Twice in a row, for a pooler that hands out its sessions in turn.
    for (let round = 0; round < PROBE_ROUNDS; round++)
      if ((await sees(other)) || !(await sees(client)) || !(await sees(client))) return true;
    return false;
  } finally {
    await other.end();
  }
}
