import { Injectable } from '@nestjs/common';
import { tokenDigest } from '@postern/api';
import { Database } from '@postern/event-store';
import type { Visit } from '../http/visit.js';
import type { Attempt } from '../login/providers.js';
import { FamiliarAddresses } from './familiar-addresses.js';
import { accountKey, exhausted, WINDOW_SECONDS, type Tally } from './limits.js';

type Keys = Record<keyof Tally, string>;

interface Guess {
  visit: Visit;
  username: string;
  /** The id of a browser that has logged in as this user, and is counted apart from its address. */
  browser?: string;
}

interface Counter {
  key: string;
  count: number;
  seconds: number;
}

const COLUMNS = 'key, count, ceil(extract(epoch from expires_at - now()))::int as seconds';

/** Slows down the guessing of passwords. It never asks whether an account exists, so it cannot tell. */
@Injectable()
export class Throttle {
  constructor(
    private readonly database: Database,
    private readonly familiar: FamiliarAddresses,
  ) {}

  /** Runs `check` unless the limits are reached. `wrong` says whether it counts as a failure. */
  async guard(guess: Guess, check: () => Promise<{ result: Attempt; wrong: boolean }>): Promise<Attempt> {
    const keys = keysOf(guess);
    const refusal = await this.refusalBy(guess, keys, await this.read(keys));
    if (refusal) return refusal;

    const { result, wrong } = await check();
    // Guesses that run at once have all passed the first look. Past the limit, none learns its result.
    const counters = wrong ? await this.countFailure(keys) : await this.read(keys);
    const lateRefusal = await this.refusalBy(guess, keys, counters);
    if (lateRefusal) return lateRefusal;
    if (result.outcome === 'authenticated' && !guess.browser)
      await this.familiar.add(keys.familiar, result.login.user);
    return result;
  }

  private async refusalBy({ visit, browser }: Guess, keys: Keys, counters: Counter[]) {
    const counter = (name: keyof Keys) => counters.find(({ key }) => key === keys[name]);
    const count = (name: keyof Keys) => counter(name)?.count ?? 0;
    const counts = { pair: count('pair'), account: count('account'), address: count('address') };
    if (!exhausted({ ...counts, familiar: false })) return undefined;
    const familiar = !!browser || (await this.familiar.has(keys.familiar, visit.id));
    const limit = exhausted({ ...counts, familiar });
    return (
      limit &&
      ({ outcome: 'throttled', retryAfterSeconds: counter(limit)?.seconds ?? WINDOW_SECONDS } as const)
    );
  }

  private read({ pair, account, address }: Keys): Promise<Counter[]> {
    return this.database.query<Counter>(
      `select ${COLUMNS} from login_counters where key = any($1) and expires_at > now()`,
      [[pair, account, address]],
    );
  }

  /** Returns the counters as they were just before. */
  private async countFailure({ pair, account, address }: Keys): Promise<Counter[]> {
    const counters = await this.database.query<Counter>(
      `insert into login_counters as old (key, count, expires_at)
       select key, 1, now() + make_interval(secs => $2) from unnest($1::text[]) as key order by key
       on conflict (key) do update set
         count = case when old.expires_at > now() then old.count + 1 else 1 end,
         expires_at = case when old.expires_at > now() then old.expires_at else excluded.expires_at end
       returning ${COLUMNS}`,
      [[pair, account, address], WINDOW_SECONDS],
    );
    return counters.map((counter) => ({ ...counter, count: counter.count - 1 }));
  }
}

/** Digests, since people sometimes type their password as their name. */
function keysOf({ visit, username, browser }: Guess): Keys {
  const [account, address] = [accountKey(username), browser ?? visit.address];
  const key = (...parts: string[]) => tokenDigest(JSON.stringify(parts));
  return {
    pair: key('pair', account, address),
    account: key('account', account),
    address: key('address', address),
    familiar: key('familiar', username, address),
  };
}
