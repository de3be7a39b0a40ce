import {
  firstLapse,
  Identity,
  OAuthAccessToken,
  OAuthAuthorizeToken,
  OAuthClientAuthorization,
} from '@postern/api';
import { OAuthConfig, ServiceAccount, tokenExpiry, User, type ApiObject } from '@postern/api';
import { column, indexed, ObjectTable, type Storage } from '@postern/event-store';
import { MIGRATIONS } from './expiring-tables.js';

const userUID = indexed(column.key((grant: { userUID: string }) => grant.userUID));
const expiresAt = indexed(column.number<ApiObject & { expiresIn?: number }>(tokenExpiry));

export const TOKENS = new ObjectTable(OAuthAccessToken, {
  uid: column.key(({ metadata }: OAuthAccessToken) => metadata.uid),
  userName: column.key(({ userName }: OAuthAccessToken) => userName),
  userUID,
  authorizeToken: indexed(column.key(({ authorizeToken }: OAuthAccessToken) => authorizeToken ?? '')),
  expiresAt,
  firstLapse: indexed(column.number<OAuthAccessToken>(firstLapse)),
});

export const CODES = new ObjectTable(OAuthAuthorizeToken, { userUID, expiresAt });

export const CONSENTS = new ObjectTable(OAuthClientAuthorization, { userUID });

export const STORAGE: Storage = {
  tables: [TOKENS, CODES, CONSENTS],
  held: [OAuthConfig],
  follows: [User, Identity, ServiceAccount],
  migrations: MIGRATIONS,
};
