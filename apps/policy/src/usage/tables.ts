import type { Migration, Queryable } from '@postern/database';

/** A use changes with every request, so it stays out of the event log. */
export const USAGE_MIGRATION: Migration = {
  name: 'grant-uses',
  sql: `create table grant_uses (namespace text collate "C", binding text collate "C", user_name text collate "C",
          used_at timestamptz not null, primary key (namespace, binding, user_name));
        -- A binding's last use by anyone is one lookup, however many people a project's admin has named in it.
        create index on grant_uses (namespace, binding, used_at);
        create table grant_use_recording (is_only boolean primary key default true, since timestamptz not null)`,
};

/** The uses since the backup are lost, so no grant may count as unused for that time. */
export async function restartRecording(transaction: Queryable): Promise<undefined> {
  await transaction.query('delete from policy.grant_use_recording');
}
