import type { Migration } from '@postern/database';

/** Lets a question about the past read only the events that concern it. */
export const HISTORY_INDEXES: Migration = {
  name: 'history-indexes',
  sql: String.raw`
    -- Whom and what the object of a binding's or a group's event names: user:…, group:… and role:….
    -- It must never fail, or the append would: jsonb refuses NUL and lone surrogates, and an index long keys.
    create function mentions(event text) returns text[]
      language sql immutable strict parallel safe cost 10000 as $$
        with parsed as materialized (
          select regexp_replace(replace(event, '\\', '\u005c'), '\\u(0000|d[89a-f]..)', '?', 'g')::jsonb
            #> '{data,object}' as object
        ), named (mention) as (
          select 'role:' || (object #>> '{roleRef,name}') from parsed
          union
          select 'user:' || (member #>> '{}') from parsed, jsonb_path_query(object, 'lax $.users[*]') as member
          union
          select case subject ->> 'kind'
              when 'ServiceAccount' then 'user:system:serviceaccount:'
                || coalesce(subject ->> 'namespace', object #>> '{metadata,namespace}') || ':'
              when 'Group' then 'group:'
              else 'user:'
            end || (subject ->> 'name')
          from parsed, jsonb_path_query(object, 'lax $.subjects[*]') as subject
        )
        select array(select left(mention, 500) from named where mention is not null)
      $$;
    create index events_by_mention on events using gin (mentions(event))
      where kind in ('ClusterRoleBinding', 'Group');
    create index events_by_project on events (namespace, position) where namespace <> '';`,
};
