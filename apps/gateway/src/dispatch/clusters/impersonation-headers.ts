import type { OutgoingHttpHeaders } from 'node:http';
import { GROUPS, USERS, type UserInfo } from '@postern/api';
import { EXPIRING_EXTRA, SCOPED_EXTRA, userInCluster } from '@postern/clusters';
import { scopesOf } from '@postern/rbac';

const extraHeader = (key: string) => `impersonate-extra-${encodeURIComponent(key)}`;

/** A header cannot hold these, or would lose them. With `%` among them, no two names become the same. */
const NOT_CARRIED = /[%\p{Cc}\p{Cs}]|^ | $/gu;

/** Node.js writes a header as Latin-1, and the cluster reads it as UTF-8. */
function headerValue(text: string): string {
  const escaped = text.replace(NOT_CARRIED, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return Buffer.from(escaped).toString('latin1');
}

/**
 * Makes the cluster treat a request as this user's, with these synthetic groups and none of the user's own.
 * The cluster authorizes each value separately, so the UID, which nothing there needs, is left out.
 */
export function impersonationHeaders(
  user: UserInfo,
  groups: string[],
  isExpiring = false,
): OutgoingHttpHeaders {
  const headers: OutgoingHttpHeaders = { 'impersonate-user': headerValue(userInCluster(user.name)) };
  // The cluster adds `system:authenticated`, unless it is given the opposite.
  if (user.name === USERS.anonymous) headers['impersonate-group'] = GROUPS.unauthenticated;
  else if (groups.length > 0) headers['impersonate-group'] = groups;
  const scopes = scopesOf(user);
  if (scopes.length > 0 && !scopes.includes('user:full')) headers[extraHeader(SCOPED_EXTRA)] = 'true';
  if (isExpiring) headers[extraHeader(EXPIRING_EXTRA)] = 'true';
  return headers;
}
