import { Injectable } from '@nestjs/common';
import { firstLapse, type OAuthAccessToken } from '@postern/api';
import { Database } from '@postern/event-store';

/** When tokens with an inactivity timeout lapse, in epoch milliseconds. */
@Injectable()
export class TokenActivity {
  constructor(private readonly database: Database) {}

  async lapseOf(token: OAuthAccessToken): Promise<number> {
    if (!token.inactivityTimeoutSeconds) return Infinity;
    const [row] = await this.database.query<{ expires_at: Date }>(
      'select expires_at from token_activity where token_uid = $1',
      [token.metadata.uid],
    );
    return Math.max(firstLapse(token), row?.expires_at.getTime() ?? 0);
  }

  /** Returns the new deadline, or the old one if it has passed. */
  async recordUse(token: OAuthAccessToken, now: number): Promise<number> {
    const lapsesAt = await this.lapseOf(token);
    const extended = now + (token.inactivityTimeoutSeconds ?? 0) * 1000;
    if (now >= lapsesAt || extended <= lapsesAt) return lapsesAt;
    await this.database.query(
      `insert into token_activity as old (token_uid, expires_at) values ($1, $2)
       on conflict (token_uid) do update set expires_at = greatest(old.expires_at, excluded.expires_at)`,
      [token.metadata.uid, new Date(extended)],
    );
    return extended;
  }
}
