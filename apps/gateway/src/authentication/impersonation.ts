import { badRequest, GROUPS, parseServiceAccountUserName, serviceAccountGroups, USERS } from '@postern/api';
import type { UserInfo } from '@postern/api';
import type { ResourceAttributes } from '@postern/rbac';

/** Whom a caller asks to act as. */
export type Impersonation = UserInfo & Required<Pick<UserInfo, 'extra'>>;

const PREFIX = 'impersonate-';
const EXTRA_PREFIX = `${PREFIX}extra-`;
/** Each needs an authorization decision. */
const MAX_VALUES = 1_000;

/** Reads the `Impersonate-*` headers, given the lower-cased names of all that were sent. */
export function impersonationOf(
  headerNames: readonly string[],
  valuesOf: (name: string) => readonly string[] | undefined,
): Impersonation | undefined {
  if (!headerNames.some((name) => name.startsWith(PREFIX))) return undefined;
  // Clients send UTF-8, and Node.js reads headers as Latin-1.
  const texts = (header: string) =>
    (valuesOf(header) ?? []).map((value) => Buffer.from(value, 'latin1').toString());
  const [name, ...otherNames] = texts(`${PREFIX}user`);
  if (!name || otherNames.length > 0)
    throw badRequest('impersonation needs exactly one Impersonate-User header');
  const extra = headerNames
    .filter((header) => header.startsWith(EXTRA_PREFIX))
    .map((header) => [extraKeyOf(header), texts(header)] as const);
  const groups = texts(`${PREFIX}group`);
  if (extra.reduce((count, [, values]) => count + values.length, groups.length) > MAX_VALUES)
    throw badRequest(`impersonation may name at most ${MAX_VALUES} groups and extra values`);
  return {
    name,
    uid: texts(`${PREFIX}uid`)[0],
    groups,
    extra: Object.fromEntries(extra),
  };
}

function extraKeyOf(header: string): string {
  try {
    return decodeURIComponent(header.slice(EXTRA_PREFIX.length));
  } catch {
    throw badRequest(`the header ${header} has a broken percent-encoding`);
  }
}

/** The caller needs each of these. */
export function rightsToImpersonate({ name, uid, groups, extra }: Impersonation): ResourceAttributes[] {
  const verb = 'impersonate';
  const group = 'authentication.k8s.io';
  const account = parseServiceAccountUserName(name);
  return [
    account ? { verb, resource: 'serviceaccounts', ...account } : { verb, resource: 'users', name },
    ...groups.map((name) => ({ verb, resource: 'groups', name })),
    ...(uid ? [{ verb, group, resource: 'uids', name: uid }] : []),
    ...Object.entries(extra).flatMap(([subresource, values]) =>
      values.map((name) => ({ verb, group, resource: 'userextras', subresource, name })),
    ),
  ];
}

/** The new identity inherits nothing: no scopes, and no stored groups. */
export function impersonated({ name, uid, groups: requested, extra }: Impersonation): UserInfo {
  const account = parseServiceAccountUserName(name);
  const groups = account && requested.length === 0 ? serviceAccountGroups(account.namespace) : requested;
  const systemGroup = name === USERS.anonymous ? GROUPS.unauthenticated : GROUPS.authenticated;
  const hasSystemGroup = groups.includes(systemGroup) || groups.includes(GROUPS.unauthenticated);
  return {
    name,
    uid,
    groups: hasSystemGroup ? groups : [...groups, systemGroup],
    extra: Object.keys(extra).length > 0 ? extra : undefined,
  };
}
