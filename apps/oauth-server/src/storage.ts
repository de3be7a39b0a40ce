import {
  firstInactivityDeadline,
  Identity,
  OAuthAccessToken,
  OAuthAuthorizeToken,
  OAuthClientAuthorization,
} from '@postern/api';
import { OAuthConfig, ServiceAccount, tokenExpiry, User, type ApiObject } from '@postern/api';
import type { Migration } from '@postern/database';
import { column, indexed, ObjectTable, type Storage } from '@postern/event-store';

const userUID = indexed(column.key((grant: { userUID: string }) => grant.userUID));
const expiresAt = indexed(column.number<ApiObject & { expiresIn?: number }>(tokenExpiry));

export const TOKENS = new ObjectTable(OAuthAccessToken, {
  uid: column.key(({ metadata }: OAuthAccessToken) => metadata.uid),
  userName: column.key(({ userName }: OAuthAccessToken) => userName),
  userUID,
  authorizeToken: indexed(column.key(({ authorizeToken }: OAuthAccessToken) => authorizeToken ?? '')),
  expiresAt,
  firstLapse: indexed(column.number<OAuthAccessToken>(firstInactivityDeadline)),
});

export const CODES = new ObjectTable(OAuthAuthorizeToken, { userUID, expiresAt });

export const CONSENTS = new ObjectTable(OAuthClientAuthorization, { userUID });

/** These tables change with every request, so their data stays out of the event log. */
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

export const STORAGE: Storage = {
  tables: [TOKENS, CODES, CONSENTS],
  inMemory: [OAuthConfig],
  follows: [User, Identity, ServiceAccount],
  migrations: MIGRATIONS,
};
