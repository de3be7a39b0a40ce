import type { Migration, Queryable } from '@postern/database';

/** It has the columns of the projection's table of changes, so that one query searches either. */
export const AUDIT_MIGRATION: Migration = {
  name: 'audit-entries',
  sql: `
    create table audit_entries (
      id text collate "C" primary key,
      type text collate "C" not null,
      user_name text collate "C",
      impersonator text collate "C",
      project text collate "C",
      position bigint not null,
      count bigint not null,
      last_time bigint not null,
      -- Not jsonb, which refuses NUL.
      details text not null,
      gap text
    );
    create index on audit_entries (type, id);
    create index on audit_entries (user_name, id) where user_name is not null;
    create index on audit_entries (impersonator, id) where impersonator is not null;
    create index on audit_entries (project, id) where project is not null;
    create index on audit_entries (gap, id) where gap is not null;

    -- One row: when recording began, or up to when entries have been deleted.
    create table audit_horizon (single boolean primary key default true check (single), since bigint not null)`,
};

/** What happened after the backup is gone, so the entries are complete only from the next start. */
export async function resetAuditHorizon(transaction: Queryable): Promise<void> {
  await transaction.query('delete from policy.audit_horizon');
}
