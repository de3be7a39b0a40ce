import { GROUPS } from '@postern/api';
import { caveatsOfLists } from '@postern/clusters';
import { type Attributes, Budget, type Grant, type Policy, type WhoCanSearch, whoCan } from '@postern/rbac';
import { limitCount, limitNames } from '../queries/size-limits.js';
import { allowing } from './explain.js';
import type { TargetCluster } from './target-cluster.js';

const principalsOf = (grants: readonly Grant[]) =>
  grants.flatMap((grant) => (grant.through ?? grant).principal ?? []);

/** Who may do something in Postern, or on the target if it is a cluster. Disabled users are only among the grants. */
export async function whoCanOn(
  target: TargetCluster,
  policy: Policy,
  attributes: Attributes,
  now: number,
  search?: WhoCanSearch,
) {
  const cluster = target.applying(policy);
  let found = whoCan(cluster?.policy ?? policy, attributes, now, new Budget(), search);
  if (cluster) {
    // A cluster gets only a part of Postern's grants and rules, never more.
    await target.loadProjectsOf(principalsOf(found.grants));
    const paths = limitCount(allowing({ policy, cluster, attributes }, found.grants, new Budget()), Infinity);
    const grants = paths.items.map(({ grant }) => grant);
    const principals = [{ type: 'group', name: GROUPS.masters }, ...principalsOf(grants)];
    const namesOf = (wanted: string) =>
      [...new Set(principals.filter(({ type }) => type === wanted).map(({ name }) => name))].sort();
    const isIncomplete = found.isIncomplete || paths.hasMore;
    found = { ...found, users: namesOf('user'), groups: namesOf('group'), grants, isIncomplete };
  }
  const { users, groups, hasMore } = limitNames({
    ...found,
    users: found.users.filter((user) => !policy.isDisabled(user)),
  });
  const notes = cluster ? caveatsOfLists(cluster) : target.notes;
  return {
    ...found,
    users,
    groups,
    isCutShort: found.isIncomplete,
    isIncomplete: found.isIncomplete || hasMore,
    notes,
  };
}
