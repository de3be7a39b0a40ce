import { schemaOf, type Queryable } from '@postern/database';
import { REQUIRED_SERVICES } from '../launcher/service-names.js';
import { DEFAULT_PREFIX, type DatabaseId, type RoleSet } from './role-names.js';

/** Finds the services' roles of every installation on the server. Any role may read these catalogs. */
export function existingRoleSets(transaction: Queryable): Promise<RoleSet[]> {
  return transaction.query<RoleSet>(
    `with roles as (
       select pg_roles.oid, left(rolname, -length(schema) - 1) as prefix, schema
       from pg_roles join unnest($1::text[]) as schema on right(rolname, length(schema) + 1) = '_' || schema
     ), uses as (
       select prefix, pg_database.oid::bigint as oid, datname as name, bool_or(dbid = 0 and deptype = 'a') as connects
       from roles
       join pg_shdepend on refclassid = 'pg_authid'::regclass and refobjid = roles.oid
       join pg_database on pg_database.oid = case when classid = 'pg_database'::regclass then objid else dbid end
       group by 1, 2, 3
     )
     select prefix,
       count(nspname) > 0 and (count(*) = cardinality($1) or prefix = $2) as "ownsSchemas",
       array(select json_build_object('oid', oid, 'name', name) from uses
             where prefix = roles.prefix order by oid) as "usedIn",
       array(select json_build_object('oid', oid, 'name', name) from uses
             where prefix = roles.prefix and connects and (
               select count(*) from roles as each where prefix = roles.prefix) = cardinality($1)) as "connectTo"
     from roles left join pg_namespace on nspname = schema and nspowner = roles.oid
     group by prefix order by count(nspname) desc, prefix`,
    // An installation that an earlier version prepared has no role for `clusters`, and is still complete.
    [REQUIRED_SERVICES.map(schemaOf), DEFAULT_PREFIX],
  );
}

export async function currentDatabase(transaction: Queryable) {
  const [database] = await transaction.query<DatabaseId & { openToAll: boolean; mayCreateRoles: boolean }>(
    `select oid::bigint, datname as name, has_database_privilege('public', oid, 'connect') as "openToAll",
       (select rolsuper or rolcreaterole from pg_roles where rolname = current_user) as "mayCreateRoles"
     from pg_database where datname = current_database()`,
  );
  if (!database) throw new Error('the current database is not in pg_database');
  return database;
}
