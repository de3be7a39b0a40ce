import { DisabledUser, Identity, OAuthConfig, Secret } from '@postern/api';
import type { Migration } from '@postern/database';
import { GROUP_TABLE } from '@postern/decision-index';
import { column, indexed, ObjectTable, type Storage } from '@postern/event-store';

export const IDENTITIES = new ObjectTable(Identity, {
  userName: indexed(column.key(({ user }: Identity) => user.name ?? '')),
});

/** These tables change with every login or recheck, so their data stays out of the event log. */
const MIGRATIONS: Migration[] = [
  {
    name: 'recheck-states-and-provider-warnings',
    sql: `create table recheck_states (identity text primary key, provider text not null, login_id text not null,
            logged_in_at timestamptz not null, sealed_id text, leased_until timestamptz);
          create table provider_warnings (settings text, warning text, expires_at timestamptz not null,
            primary key (settings, warning))`,
  },
];

export const STORAGE: Storage = {
  tables: [GROUP_TABLE, IDENTITIES],
  inMemory: [OAuthConfig],
  follows: [Secret, DisabledUser],
  migrations: MIGRATIONS,
};
