import { Injectable } from '@nestjs/common';
import { Controllers, Database, type Migration } from '@postern/event-store';

const SWEEP_EVERY_MS = 600_000;
const TABLES = ['login_counters', 'token_activity', 'sessions', 'familiar_addresses'];

/** What changes with every request, and so stays out of the log. */
export const MIGRATIONS: Migration[] = [
  {
    name: 'expiring-tables',
    sql: `create table login_counters (key text primary key, count integer not null, expires_at timestamptz not null);
          create index on login_counters (expires_at);
          create table token_activity (token_uid text primary key, expires_at timestamptz not null);
          create index on token_activity (expires_at)`,
  },
  {
    name: 'sessions-and-familiar-addresses',
    sql: `create table sessions (id text primary key, user_name text not null, user_uid text not null,
            identity text, since bigint not null, expires_at timestamptz not null);
          create index on sessions (expires_at);
          create index on sessions (user_uid, expires_at);
          create table familiar_addresses (key text primary key, user_name text not null, user_uid text not null,
            expires_at timestamptz not null);
          create index on familiar_addresses (expires_at);
          create index on familiar_addresses (user_uid, expires_at)`,
  },
];

/** Frees the space of rows that no longer count. */
@Injectable()
export class ExpiringTables {
  constructor(database: Database, controllers: Controllers) {
    controllers.add({
      name: 'expiring-tables',
      triggers: [],
      initialKeys: () => TABLES,
      async reconcile(table) {
        await database.query(`delete from ${table} where expires_at < now() - interval '10 minutes'`);
        return { againAt: Date.now() + SWEEP_EVERY_MS };
      },
    });
  }
}
