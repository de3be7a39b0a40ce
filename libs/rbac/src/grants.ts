import { CLUSTER, type Rule, type RoleRef, type User } from './model.js';
import type { Grant, Policy } from './policy.js';

type GrantsByNamespace = ReadonlyMap<string, readonly Grant[]>;

const NO_GRANTS: readonly Grant[] = [];

function directGrants(policy: Policy, user: User): GrantsByNamespace[] {
  const found = [policy.grantsTo('user', user.name)];
  for (const group of user.groups) found.push(policy.grantsTo('group', group));
  return found;
}

function liveIn(sources: readonly GrantsByNamespace[], namespace: string, now: number): Grant[] {
  const live: Grant[] = [];
  for (const source of sources) {
    for (const grant of source.get(namespace) ?? NO_GRANTS) if (now < grant.expiresAt) live.push(grant);
  }
  return live;
}

/** What the holders' groups that these cluster grants confer are granted in turn. It ends with either. */
function asHolder(policy: Policy, clusterGrants: readonly Grant[], namespace: string, now: number): Grant[] {
  const grants: Grant[] = [];
  for (const through of clusterGrants) {
    if (through.confers === undefined) continue;
    for (const grant of liveIn([policy.grantsTo('holders', through.confers)], namespace, now)) {
      grants.push({ ...grant, through, expiresAt: Math.min(grant.expiresAt, through.expiresAt) });
    }
  }
  return grants;
}

/** Every live grant that counts for the user in a namespace, the cluster-wide ones first. */
export function grantsOf(policy: Policy, user: User, namespace: string, now: number): Grant[] {
  const sources = directGrants(policy, user);
  const direct = liveIn(sources, CLUSTER, now);
  const clusterWide = direct.concat(asHolder(policy, direct, CLUSTER, now));
  if (namespace === CLUSTER) return clusterWide;
  return clusterWide.concat(liveIn(sources, namespace, now), asHolder(policy, direct, namespace, now));
}

/** The user's live grants from RoleBindings, in all namespaces. */
export function localGrantsOf(policy: Policy, user: User, now: number): Grant[] {
  const sources = directGrants(policy, user);
  const held = new Set(liveIn(sources, CLUSTER, now).flatMap(({ confers }) => confers ?? []));
  return [...sources, ...[...held].map((role) => policy.grantsTo('holders', role))]
    .flatMap((source) => [...source].flatMap(([namespace, grants]) => (namespace === CLUSTER ? [] : grants)))
    .filter((grant) => now < grant.expiresAt);
}

export interface HeldRules {
  rules: Rule[];
  missingRoles: RoleRef[];
}

/** The rules of every role that is bound to the user in a namespace. Scopes play no part. */
export function rulesOf(policy: Policy, user: User, namespace: string, now: number): HeldRules {
  const roles = new Map(
    grantsOf(policy, user, namespace, now).map((grant) => [grant.roleKey, grant.binding]),
  );
  return {
    rules: [...roles.keys()].flatMap((key) => policy.roleByKey(key)?.rules ?? []),
    missingRoles: [...roles].filter(([key]) => !policy.roleByKey(key)).map(([, { roleRef }]) => roleRef),
  };
}
