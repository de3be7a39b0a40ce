import { Injectable } from '@nestjs/common';
import { Controllers, Database, type Migration } from '@postern/event-store';

const SWEEP_EVERY_MS = 600_000;
const TABLES = ['login_counters', 'token_activity'];

/** What changes with every request, and so stays out of the log. */
export const MIGRATIONS: Migration[] = [
  {
    name: 'expiring-tables',
    sql: `create table login_counters (key text primary key, count integer not null, expires_at timestamptz not null);
          create index on login_counters (expires_at);
          create table token_activity (token_uid text primary key, expires_at timestamptz not null);
          create index on token_activity (expires_at)`,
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
