import { Injectable } from '@nestjs/common';
import { firstInactivityDeadline, type OAuthAccessToken } from '@postern/api';
import { Database } from '@postern/database';
import { Projection } from '@postern/event-store';
import { TOKENS } from '../storage.js';

const PAGE_ROWS = 1_000;

/** Tracks the deadlines of tokens that have an inactivity timeout. Times are in epoch milliseconds. */
@Injectable()
export class TokenActivity {
  constructor(
    private readonly database: Database,
    private readonly projection: Projection,
  ) {}

  /** Yields pages of the token versions that had timed out by `time`. The projection may lag a little. */
  async *inactiveAt(time: number): AsyncGenerator<{ name: string; position: number }[]> {
    for (let after: string | undefined = ''; after !== undefined;) {
      const rows: { name: string; position: number }[] = await this.database.query(
        `select name, position from ${this.projection.nameOf(TOKENS)} where first_lapse <= $1 and name > $3
           and not exists (select from token_activity where token_uid = uid and token_activity.expires_at > $2)
         order by name limit ${PAGE_ROWS}`,
        [time, new Date(time), after],
      );
      after = rows[PAGE_ROWS - 1]?.name;
      yield rows;
    }
  }

  async deadlineOf(token: OAuthAccessToken): Promise<number> {
    if (!token.inactivityTimeoutSeconds) return Infinity;
    const [row] = await this.database.query<{ expires_at: Date }>(
      'select expires_at from token_activity where token_uid = $1',
      [token.metadata.uid],
    );
    return Math.max(firstInactivityDeadline(token), row?.expires_at.getTime() ?? 0);
  }

  /** Returns the new deadline, or the old one if it has passed. */
  async recordUse(token: OAuthAccessToken, now: number): Promise<number> {
    const deadline = await this.deadlineOf(token);
    const extended = now + (token.inactivityTimeoutSeconds ?? 0) * 1000;
    if (now >= deadline || extended <= deadline) return deadline;
    await this.database.query(
      `insert into token_activity as old (token_uid, expires_at) values ($1, $2)
       on conflict (token_uid) do update set expires_at = greatest(old.expires_at, excluded.expires_at)`,
      [token.metadata.uid, new Date(extended)],
    );
    return extended;
  }
}
