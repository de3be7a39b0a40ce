import { Injectable } from '@nestjs/common';
import { tokenDigest } from '@postern/api';
import type { LoginResult } from '@postern/contracts';
import { Database } from '@postern/event-store';
import type { Attempt } from '../login/providers.js';
import { accountKey, addressKey, exhausted, WINDOW_SECONDS, type Tally } from './limits.js';

const FAMILIAR_SECONDS = 30 * 86_400;

type Keys = Record<keyof Tally, string>;

interface Counter {
  key: string;
  count: number;
  seconds: number;
}

const COLUMNS = 'key, count, ceil(extract(epoch from expires_at - now()))::int as seconds';

/** Slows down the guessing of passwords. It never asks whether an account exists, so it cannot tell. */
@Injectable()
export class Throttle {
  constructor(private readonly database: Database) {}

  /**
   * Runs `check` unless the limits are reached. `wrong` says whether it counts as a failure.
   * `address` is an IP address, or the id of a browser that is counted apart from its address.
   */
  async guard(
    username: string,
    address: string,
    check: () => Promise<{ result: LoginResult; wrong: boolean }>,
  ): Promise<Attempt> {
    const keys = keysOf(username, address);
    const refusal = refusalBy(keys, await this.read(keys));
    if (refusal) return refusal;

    const { result, wrong } = await check();
    // Guesses sent all at once have all passed the first look. Past the limit, none learns its result.
    const lateRefusal = refusalBy(keys, wrong ? await this.countFailure(keys) : await this.read(keys));
    if (lateRefusal) return lateRefusal;
    if (result.outcome === 'authenticated') await this.markFamiliar(keys);
    return result;
  }

  private read(keys: Keys): Promise<Counter[]> {
    return this.database.query<Counter>(
      `select ${COLUMNS} from login_counters where key = any($1) and expires_at > now()`,
      [Object.values(keys)],
    );
  }

  /** Returns the counters as they were just before. */
  private async countFailure({ familiar, ...counted }: Keys): Promise<Counter[]> {
    const counters = await this.database.query<Counter>(
      `with counted as (
         insert into login_counters as old (key, count, expires_at)
         select key, 1, now() + make_interval(secs => $2) from unnest($1::text[]) as key order by key
         on conflict (key) do update set
           count = case when old.expires_at > now() then old.count + 1 else 1 end,
           expires_at = case when old.expires_at > now() then old.expires_at else excluded.expires_at end
         returning ${COLUMNS})
       select * from counted
       union all select ${COLUMNS} from login_counters where key = $3 and expires_at > now()`,
      [Object.values(counted), WINDOW_SECONDS, familiar],
    );
    return counters.map((counter) => ({ ...counter, count: counter.count - 1 }));
  }

  private async markFamiliar({ familiar }: Keys): Promise<void> {
    await this.database.query(
      `insert into login_counters (key, count, expires_at) values ($1, 1, now() + make_interval(secs => $2))
       on conflict (key) do update set expires_at = excluded.expires_at`,
      [familiar, FAMILIAR_SECONDS],
    );
  }
}

/** Digests, since people sometimes type their password as their name. */
function keysOf(username: string, ip: string): Keys {
  const [account, address] = [accountKey(username), addressKey(ip)];
  const key = (...parts: string[]) => tokenDigest(JSON.stringify(parts));
  return {
    pair: key('pair', account, address),
    account: key('account', account),
    address: key('address', address),
    familiar: key('familiar', username, address),
  };
}

function refusalBy(keys: Keys, counters: Counter[]): Attempt | undefined {
  const counter = (name: keyof Keys) => counters.find(({ key }) => key === keys[name]);
  const count = (name: keyof Keys) => counter(name)?.count ?? 0;
  const limit = exhausted({
    pair: count('pair'),
    account: count('account'),
    address: count('address'),
    familiar: counter('familiar') !== undefined,
  });
  return limit && { outcome: 'throttled', retryAfterSeconds: counter(limit)?.seconds ?? WINDOW_SECONDS };
}
