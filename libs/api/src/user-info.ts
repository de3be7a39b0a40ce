import { dnsLabel, dnsSubdomain } from './validation/name-rules.js';
import { GROUPS } from './well-known.js';

/** Who a request is from. */
export interface UserInfo {
  name: string;
  uid?: string;
  groups: readonly string[];
  extra?: Readonly<Record<string, readonly string[]>>;
}

/** The key in `extra` that holds a token's scopes. */
export const SCOPES_KEY = 'scopes.authorization.openshift.io';

const ACCOUNT_PREFIX = 'system:serviceaccount:';

export function serviceAccountUserName(namespace: string, name: string): string {
  return `${ACCOUNT_PREFIX}${namespace}:${name}`;
}

export function parseServiceAccountUserName(
  userName: string,
): { namespace: string; name: string } | undefined {
  if (!userName.startsWith(ACCOUNT_PREFIX)) return undefined;
  const [namespace = '', name = '', ...rest] = userName.slice(ACCOUNT_PREFIX.length).split(':');
  const problem = dnsLabel(namespace) ?? dnsSubdomain(name);
  return problem || rest.length > 0 ? undefined : { namespace, name };
}

/** The subject with which a binding names this user. */
export function subjectOfUser(name: string) {
  const account = parseServiceAccountUserName(name);
  return account ? { kind: 'ServiceAccount' as const, ...account } : { kind: 'User' as const, name };
}

/** The groups of a project's accounts, without `system:authenticated`. */
export function serviceAccountGroups(namespace: string): string[] {
  return [GROUPS.serviceAccounts, `${GROUPS.serviceAccounts}:${namespace}`];
}
