import { Injectable } from '@nestjs/common';
import { LIMITS } from '@postern/api';
import type { GrantUse } from '@postern/contracts';
import { Database, isStorableText, type Queryable } from '@postern/database';

/** A binding, and one of the people or accounts that it applies to. Without `user`, any of them. */
export interface GrantKey {
  /** Empty for a ClusterRoleBinding. */
  namespace: string;
  binding: string;
  user?: string | undefined;
}

/** A name that no credential can have would not fit in the index. */
const storedName = (user: string) =>
  isStorableText(user) && Buffer.byteLength(user) <= LIMITS.nameBytes ? user : '';

/** When each grant last allowed a request. Times are in epoch milliseconds. */
@Injectable()
export class GrantUsage {
  constructor(private readonly database: Database) {}

  /** Sorted, so that the reports of two gateways cannot deadlock. */
  async record(uses: readonly GrantUse[]): Promise<void> {
    await this.database.query(
      `with began as (insert into grant_use_recording (since) values (now()) on conflict do nothing)
       insert into grant_uses as old
       select namespace, binding, user_name, least(now(), to_timestamp(max(used_at) / 1000.0))
       from unnest($1::text[], $2::text[], $3::text[], $4::bigint[]) as use (namespace, binding, user_name, used_at)
       group by 1, 2, 3 order by 1, 2, 3
       on conflict (namespace, binding, user_name) do update set used_at = greatest(old.used_at, excluded.used_at)`,
      [
        uses.map(({ namespace }) => namespace),
        uses.map(({ binding }) => binding),
        uses.map(({ user }) => storedName(user)),
        uses.map(({ usedAt }) => usedAt),
      ],
    );
  }

  /**
   * One time for each key, in the same order. The last use may be up to `USE_RESOLUTION_MS` later. A time
   * from before a binding was created belongs to an earlier binding of that name.
   */
  async lastUses(
    keys: readonly GrantKey[],
    database: Queryable = this.database,
  ): Promise<(number | undefined)[]> {
    const rows = await database.query<{ usedAt: Date | null }>(
      `select case when wanted.user_name is null
         then (select max(used_at) from grant_uses where namespace = wanted.namespace and binding = wanted.binding)
         else (select used_at from grant_uses
               where namespace = wanted.namespace and binding = wanted.binding and user_name = wanted.user_name)
       end as "usedAt"
       from unnest($1::text[], $2::text[], $3::text[]) with ordinality as wanted (namespace, binding, user_name, index)
       order by index`,
      [
        keys.map(({ namespace }) => namespace),
        keys.map(({ binding }) => binding),
        keys.map(({ user }) => (user === undefined ? null : storedName(user))),
      ],
    );
    return rows.map(({ usedAt }) => usedAt?.getTime());
  }

  /** Nothing is known of the time before this. */
  async recordedSince(database: Queryable = this.database): Promise<number> {
    const [row] = await database.query<{ since: Date }>('select since from grant_use_recording');
    return row?.since.getTime() ?? Date.now();
  }
}
