import { lockKey } from '@postern/database';
import type pg from 'pg';

const FIRST_LOCK = 'relay';

/** A PostgreSQL session that holds a relay's lock. */
export interface Holder {
  pid: number;
  application: string;
}

const lockAfter = (holder: Holder | undefined) => (holder ? `${FIRST_LOCK} after ${holder.pid}` : FIRST_LOCK);

/**
 * Elects the relay. A frozen process keeps its advisory lock, and another service's role may not end its session.
 * So its substitute takes a further lock, named after that session, and relays for as long as that session holds
 * its own. The locks only save work: the stream itself refuses an event that is not the next one.
 */
export class RelayLock {
  /** A lock is released by closing this session. */
  constructor(private readonly session: pg.Client) {}

  /** Takes the first lock, or the one for the substitute of `stalled`. */
  async tryTake(stalled?: Holder): Promise<boolean> {
    const text = `select pg_try_advisory_lock(${lockKey(lockAfter(stalled))}) as held`;
    return (await this.session.query<{ held: boolean }>(text)).rows[0]?.held ?? false;
  }

  /** The session that should be relaying: the first lock's holder, or else the last of its substitutes. */
  async actingHolder(): Promise<(Holder & { isOurs: boolean }) | undefined> {
    let acting;
    for (let next; (next = await this.holderOf(lockAfter(acting)));) acting = next;
    return acting;
  }

  private async holderOf(lock: string) {
    const { rows } = await this.session.query<Holder & { isOurs: boolean }>(
      `select pid, application_name as application, pid = pg_backend_pid() as "isOurs"
       from pg_locks join pg_stat_activity using (pid)
       where locktype = 'advisory' and granted and objsubid = 1 and database = datid
         and datname = current_database() and (classid::bigint << 32 | objid::bigint) = ${lockKey(lock)}`,
    );
    return rows[0];
  }
}
