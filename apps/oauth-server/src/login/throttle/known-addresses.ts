import { Injectable } from '@nestjs/common';
import type { LoggedInUser } from '@postern/contracts';
import { Database } from '@postern/database';
import { IdentityProviders } from '../identity-providers.js';

const LIFETIME_SECONDS = 30 * 86_400;
const MAX_PER_USER = 100;

/** The addresses from which users have recently logged in. A key is a digest of the typed name and the address. */
@Injectable()
export class KnownAddresses {
  constructor(
    private readonly database: Database,
    private readonly providers: IdentityProviders,
  ) {}

  /** An address is not known for a later user of the same name. */
  async has(key: string): Promise<boolean> {
    const [user] = await this.database.query<LoggedInUser>(
      'select user_name as name, user_uid as uid from familiar_addresses where key = $1 and expires_at > now()',
      [key],
    );
    return !!user && this.providers.isActive(user);
  }

  async add(key: string, { name, uid }: LoggedInUser): Promise<void> {
    // A row from the last minute is left as it is, which spares a script's repeated logins a commit.
    await this.database.query({
      name: 'add-known-address',
      text: `with displaced as (
         delete from familiar_addresses where key in (
           select key from familiar_addresses where key in (
             select key from familiar_addresses where user_uid = $3 and key <> $1
             order by expires_at desc offset ${MAX_PER_USER - 1})
           for update skip locked))
       insert into familiar_addresses (key, user_name, user_uid, expires_at)
       select $1, $2, $3, now() + make_interval(secs => ${LIFETIME_SECONDS}) where not exists (
         select from familiar_addresses where key = $1 and user_uid = $3
           and expires_at > now() + make_interval(secs => ${LIFETIME_SECONDS - 60}))
       on conflict (key) do update set user_name = $2, user_uid = $3, expires_at = excluded.expires_at`,
      values: [key, name, uid],
    });
  }
}
