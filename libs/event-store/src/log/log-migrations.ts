import type { Migration } from '@postern/database';
import { HISTORY_INDEXES } from './history-indexes.js';

export const LOG_SCHEMA = 'log';

export const LOG_MIGRATIONS: readonly Migration[] = [
  {
    name: 'format-1',
    sql: `
      create table events (
        position bigint primary key check (position > 0),
        id text not null,
        append_end bigint not null,
        time timestamptz not null,
        kind text not null,
        namespace text not null,
        name text not null,
        bytes integer not null,
        -- Not jsonb, which refuses the NUL that a ConfigMap may hold.
        event text not null
      );
      create index events_by_stream on events (kind, namespace, name, position);
      create index events_by_time on events (time, position);

      create function refuse_rewriting() returns trigger language plpgsql
        as $$ begin raise exception 'the event log is append-only'; end $$;
      create trigger append_only before update or delete or truncate on events
        for each statement execute function refuse_rewriting();`,
  },
  HISTORY_INDEXES,
];
