import type { ReadonlyLists } from './lists.js';
import { CLUSTER, type Rule, type RoleRef, type User } from './model.js';
import type { Grant, PolicyReader } from './policy.js';
import { HELD_ROLES, confersIn } from './subjects.js';

type GrantsByNamespace = ReadonlyLists<Grant>;

function directGrants(policy: PolicyReader, user: User): GrantsByNamespace[] {
  const found = [policy.grantsTo('user', user.name)];
  for (const group of user.groups) found.push(policy.grantsTo('group', group));
  return found;
}

function addLive(grants: Grant[], sources: readonly GrantsByNamespace[], namespace: string, now: number) {
  for (const source of sources) {
    for (const grant of source.get(namespace)) if (now < grant.expiresAt) grants.push(grant);
  }
  return grants;
}

/** Adds what is granted to the holders' groups that these cluster grants confer. It ends with either. */
function addAsHolder(
  grants: Grant[],
  policy: PolicyReader,
  conferring: readonly Grant[],
  namespace: string,
  now: number,
) {
  for (const through of conferring) {
    if (!confersIn(through, namespace)) continue;
    for (const grant of addLive([], [policy.grantsTo('holders', through.confers ?? '')], namespace, now)) {
      grants.push({ ...grant, through, expiresAt: Math.min(grant.expiresAt, through.expiresAt) });
    }
  }
}

/** Every live grant that counts for the user in a namespace, the cluster-wide ones first. */
export function grantsOf(policy: PolicyReader, user: User, namespace: string, now: number): Grant[] {
  const sources = directGrants(policy, user);
  // One list is filled, since joining lists was much of a decision's cost.
  const grants = addLive([], sources, CLUSTER, now);
  const conferring = grants.filter(({ confers }) => confers !== undefined);
  addAsHolder(grants, policy, conferring, CLUSTER, now);
  if (namespace === CLUSTER) return grants;
  addLive(grants, sources, namespace, now);
  addAsHolder(grants, policy, conferring, namespace, now);
  return grants;
}

/** The user's live grants from RoleBindings, in all namespaces. */
export function localGrantsOf(policy: PolicyReader, user: User, now: number): Grant[] {
  const sources = directGrants(policy, user);
  const conferring = addLive([], sources, CLUSTER, now).filter(({ confers }) => confers !== undefined);
  const local = (source: GrantsByNamespace, counts: (namespace: string) => boolean = () => true) =>
    [...source].flatMap(([namespace, grants]) => (namespace !== CLUSTER && counts(namespace) ? grants : []));
  return [
    ...sources.flatMap((source) => local(source)),
    ...HELD_ROLES.flatMap((role) => {
      const own = conferring.filter(({ confers }) => confers === role);
      if (own.length === 0) return [];
      return local(policy.grantsTo('holders', role), (namespace) =>
        own.some((grant) => confersIn(grant, namespace)),
      );
    }),
  ].filter((grant) => now < grant.expiresAt);
}

export interface HeldRules {
  rules: Rule[];
  missingRoles: RoleRef[];
}

/** The rules of every role that is bound to the user in a namespace. Scopes play no part. */
export function rulesOf(policy: PolicyReader, user: User, namespace: string, now: number): HeldRules {
  const roles = new Map(
    grantsOf(policy, user, namespace, now).map((grant) => [grant.roleKey, grant.binding]),
  );
  return {
    rules: [...roles.keys()].flatMap((key) => policy.roleByKey(key)?.rules ?? []),
    missingRoles: [...roles].filter(([key]) => !policy.roleByKey(key)).map(([, { roleRef }]) => roleRef),
  };
}
