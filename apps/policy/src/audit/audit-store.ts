import { Injectable } from '@nestjs/common';
import { auditId } from '@postern/audit';
import type { AuditRecord } from '@postern/contracts';
import { Database } from '@postern/database';
import { asKey } from '@postern/event-store';
import { ConcurrencyLimiter } from '@postern/flow-control';
import { Periodic } from '@postern/reconcilers';
import { Settings } from '@postern/settings';

const DAY_MS = 86_400_000;
const DELETED_PER_STATEMENT = 5_000;
/** The rest waits for the next run, so that a long backlog does not delay a shutdown. */
const DELETING_MS = 2_000;

const keyOf = (text: string | undefined) => text && asKey(text);

function rowOf({ id, position, count, lastTime, details, gap }: AuditRecord) {
  const { type, user, impersonator, project } = details;
  return {
    id,
    type,
    user_name: keyOf(user),
    impersonator: keyOf(impersonator),
    project: keyOf(project),
    position,
    count,
    last_time: lastTime,
    details: JSON.stringify(details),
    gap,
  };
}

/** Stores the entries that the other services record, and deletes the old ones. */
@Injectable()
export class AuditStore {
  /** It takes one connection of the pool at most. A sender that is refused tries again. */
  private readonly limiter = new ConcurrencyLimiter({
    name: 'audit entries',
    perCaller: { running: 1, waiting: 200 },
    maxWaitMs: 5_000,
  });

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  async store(records: readonly AuditRecord[]): Promise<void> {
    await this.query(
      `insert into audit_entries select * from json_populate_recordset(null::audit_entries, $1)
       on conflict (id) do update set count = excluded.count, last_time = excluded.last_time
       where excluded.count > audit_entries.count`,
      [JSON.stringify(records.map(rowOf))],
    );
  }

  async lostInLastDay(): Promise<number> {
    const [row] = await this.query<{ lost: number }>(
      `select coalesce(sum(count), 0)::bigint as lost from audit_entries where gap = 'lost' and id >= $1`,
      [auditId(Date.now() - DAY_MS)],
    );
    return row?.lost ?? 0;
  }

  @Periodic('audit-retention', 60_000)
  async deleteExpired(): Promise<void> {
    const now = Date.now();
    const cutoff = now - this.settings.auditRetentionDays * DAY_MS;
    // First, so that no answer claims a time whose entries are gone.
    await this.query(
      `insert into audit_horizon (since) values ($1)
       on conflict (single) do update set since = $2 where audit_horizon.since < $2`,
      [now, cutoff],
    );
    for (let more = true; more && Date.now() < now + DELETING_MS;) {
      const deleted = await this.query(
        `delete from audit_entries where id = any (array(
           select id from audit_entries where id < $1 and last_time < $2
           order by id limit ${DELETED_PER_STATEMENT} for update skip locked
         )) returning true`,
        [auditId(cutoff), cutoff],
      );
      more = deleted.length === DELETED_PER_STATEMENT;
    }
  }

  private query<Row extends object>(text: string, values: unknown[]): Promise<Row[]> {
    return this.limiter.run('', () => this.database.query<Row>(text, values));
  }
}
