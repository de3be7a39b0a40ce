import { type AccessPath, Group, GROUPS, WhoCanReview } from '@postern/api';
import {
  type Attributes,
  Budget,
  type Policy,
  type Principal,
  type WhoCanSearch,
  namespaceOf,
} from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import { limitBytes, limitCount, MAX_LIST_BYTES, unlessEmpty } from '../queries/size-limits.js';
import { describePaths } from './access-paths.js';
import { readableBy } from './disclosure.js';
import { allowing, attributesOf, MAX_PATHS, type Path } from './explain.js';
import { PointInTimePolicy } from './point-in-time-policy.js';
import { grantsOnClusters } from './restricted-grants.js';
import { TargetCluster } from './target-cluster.js';
import { whoCanOn } from './who-can-on.js';

/** What a who-can review is answered from. */
export interface WhoCanQuery {
  context: QueryContext;
  pointInTime: PointInTimePolicy;
  policy: Policy;
  target: TargetCluster;
  namesCluster: boolean;
}

export async function whoCanQuery(context: QueryContext, spec: WhoCanReview['spec']): Promise<WhoCanQuery> {
  const attributes = attributesOf(spec);
  const pointInTime = await PointInTimePolicy.of(context, WhoCanReview, spec.at, namespaceOf(attributes));
  const policy = await pointInTime.policyOn(attributes);
  const target = await TargetCluster.find(context, pointInTime, spec.cluster, attributes);
  return { context, pointInTime, policy, target, namesCluster: spec.cluster !== undefined };
}

/** Who may do this, and in `restricted` the grants that allow it only on the clusters that they name. */
export async function findWhoCan(query: WhoCanQuery, attributes: Attributes, search?: WhoCanSearch) {
  const { context, pointInTime, policy, target, namesCluster } = query;
  const found = await whoCanOn(target, policy, attributes, pointInTime.now, search);
  await context.pause();
  const restricted = namesCluster
    ? undefined
    : grantsOnClusters(policy, attributes, pointInTime.now, found.grants, search);
  await context.pause();
  return { found, restricted };
}

/** As many of the paths as fit in a response. */
export async function describeWhoCan(query: WhoCanQuery, paths: readonly Path[]): Promise<AccessPath[]> {
  const { context, pointInTime, policy } = query;
  const discloses = { ...readableBy(context.caller), subject: () => true };
  const described = await describePaths(context.past, paths, discloses, pointInTime);
  const principals = paths.map(({ grant }) => (grant.through ?? grant).principal);
  const isAdminGroup = (principal?: Principal) =>
    principal?.type === 'group' && principal.name === GROUPS.dedicatedAdmins;
  const [admins] = principals.some(isAdminGroup)
    ? await pointInTime.objectsNamed(Group, [GROUPS.dedicatedAdmins])
    : [];
  const marked = described.map((path, index): AccessPath => {
    const principal = principals[index];
    if (principal?.type === 'user' && policy.isDisabled(principal.name)) return { ...path, disabled: true };
    // Clients fold the default grants away, which must not hide the people in this group.
    return isAdminGroup(principal) && admins?.users.length ? { ...path, default: undefined } : path;
  });
  return limitBytes(marked, MAX_LIST_BYTES);
}

export async function explainWhoCan(
  context: QueryContext,
  spec: WhoCanReview['spec'],
): Promise<WhoCanReview['status']> {
  const attributes = attributesOf(spec);
  context.caller.requireReviewer(namespaceOf(attributes));
  const query = await whoCanQuery(context, spec);
  const { policy, target } = query;
  const { found, restricted } = await findWhoCan(query, attributes);
  const all = [...found.grants, ...(restricted?.grants ?? [])];
  const request = { policy, cluster: target.applying(policy), attributes };
  const paths = limitCount(allowing(request, all, new Budget()), MAX_PATHS).items;
  await context.pause();
  const listed = await describeWhoCan(query, paths);
  const incomplete = found.isIncomplete || undefined;
  return {
    users: found.users,
    groups: found.groups,
    grants: listed.slice(0, found.grants.length),
    onClusters: unlessEmpty(listed.slice(found.grants.length)),
    notes: unlessEmpty([...found.notes, ...(restricted?.notes ?? [])]),
    truncated: listed.length < all.length || restricted?.isIncomplete || incomplete,
    incomplete,
  };
}
