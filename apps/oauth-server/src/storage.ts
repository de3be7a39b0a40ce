import {
  DisabledUser,
  firstInactivityDeadline,
  Identity,
  IdTokenKey,
  LoginSession,
  OAuthAccessToken,
  OAuthAuthorizeToken,
  OAuthClientAuthorization,
  RefreshToken,
  sessionExpiry,
  sessionNameOf,
} from '@postern/api';
import { OAuthConfig, ServiceAccount, tokenExpiry, User, type ApiObject } from '@postern/api';
import { isStorableText, type Migration } from '@postern/database';
import { GROUP_TABLE } from '@postern/decision-index';
import { column, indexed, ObjectTable, type Storage } from '@postern/event-store';
import { identityNameOf } from './tokens/annotations.js';

/** What fits in an index, beside a UID. */
const MAX_IDENTITY_BYTES = 2_500;

const userUID = indexed(column.key((grant: { userUID: string }) => grant.userUID));
const clientName = column.key((grant: { clientName: string }) => grant.clientName);
const expiresAt = indexed(column.number<ApiObject & { expiresIn?: number }>(tokenExpiry));
const session = indexed(column.key(sessionNameOf));
/** The whole name, since a recheck needs it, or '' for none. Release 0.1 let callers put any text there. */
const identityName = column.name((grant: ApiObject) => {
  const name = identityNameOf(grant) ?? '';
  return isStorableText(name) && Buffer.byteLength(name) <= MAX_IDENTITY_BYTES ? name : '';
});
const authorizeToken = indexed(
  column.key((token: { authorizeToken?: string }) => token.authorizeToken ?? ''),
);

export const TOKENS = new ObjectTable(OAuthAccessToken, {
  uid: column.key(({ metadata }: OAuthAccessToken) => metadata.uid),
  userName: column.key(({ userName }: OAuthAccessToken) => userName),
  userUID,
  clientName,
  authorizeToken,
  session,
  identityName,
  expiresAt,
  firstLapse: indexed(column.number<OAuthAccessToken>(firstInactivityDeadline)),
});

export const CODES = new ObjectTable(OAuthAuthorizeToken, {
  userUID,
  clientName,
  session,
  identityName,
  expiresAt,
});

export const profileText = ({ name, email, emailVerified }: LoginSession['profile']) =>
  JSON.stringify([name, email, emailVerified]);

export const SESSIONS = new ObjectTable(LoginSession, {
  userName: indexed(column.key(({ userName }: LoginSession) => userName)),
  identity: column.key(({ identity = '' }: LoginSession) => identity),
  provider: column.key(({ identity }: LoginSession) => identity?.split(':')[0]),
  userUID,
  identityName: column.name(({ identity = '' }: LoginSession) => identity),
  /** Lets a recheck find the sessions with an outdated profile, without reading them all. */
  profile: column.key(({ profile }: LoginSession) => profileText(profile)),
  expiresAt: indexed(column.number(sessionExpiry)),
});

export const REFRESH_TOKENS = new ObjectTable(RefreshToken, {
  userUID,
  clientName,
  authorizeToken,
  session: indexed(column.key((token: RefreshToken) => token.session)),
  expiresAt: indexed(column.number((token: RefreshToken) => Date.parse(token.expiresAt))),
});

export const CONSENTS = new ObjectTable(OAuthClientAuthorization, { userUID });

export const IDENTITIES = new ObjectTable(Identity);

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
  { name: 'pending-login-details', sql: 'alter table sessions add column details text' },
  {
    name: 'rechecks',
    sql: `create table rechecks (identity text, user_uid text, provider text not null, idle boolean not null,
            due_at timestamptz not null, attempted_at timestamptz, outcome text, cause text,
            unanswered_since timestamptz, primary key (identity, user_uid));
          create index on rechecks (provider, due_at) where unanswered_since is null;
          create index on rechecks (provider, due_at) where unanswered_since is not null;
          create table recheck_scans (provider text primary key, scanned_at timestamptz not null)`,
  },
  {
    name: 'logout-deliveries',
    sql: `create table logout_deliveries (client_uid text not null, session text not null,
            client_name text not null, user_uid text not null, attempts integer not null, due_at timestamptz,
            expires_at timestamptz not null, primary key (client_uid, session));
          create index on logout_deliveries (client_uid, due_at) where due_at is not null;
          create index on logout_deliveries (expires_at)`,
  },
  {
    name: 'device-requests',
    sql: `create table device_requests (name text primary key, user_code text not null unique,
            client_name text not null, client_uid text not null, scope text not null, address text not null,
            status text not null default 'pending', next_poll_at timestamptz not null default now(),
            expires_at timestamptz not null);
          create index on device_requests (expires_at);
          create index on device_requests (address, expires_at)`,
  },
];

export const STORAGE: Storage = {
  tables: [TOKENS, CODES, CONSENTS, SESSIONS, REFRESH_TOKENS, GROUP_TABLE, IDENTITIES],
  inMemory: [OAuthConfig, IdTokenKey],
  follows: [User, ServiceAccount, DisabledUser],
  migrations: MIGRATIONS,
};
