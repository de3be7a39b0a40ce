import { isDeepStrictEqual } from 'node:util';
import type { TimedRule } from '@postern/api';
import { type ClusterPolicy, ConnectedPolicy, reachOf } from '@postern/clusters';
import { type Budget, CLUSTER, type Grant, type User } from '@postern/rbac';
import type { BeforeAndAfter } from './cluster-comparisons.js';
import type { Difference, RightsDifference } from './rights-difference.js';

export interface Comparison {
  users: readonly [before: User, after: User];
  namespace: string;
  now: number;
  difference: RightsDifference;
  budget: Budget;
}

export const isChange = ({ gained, lost }: Difference) => gained.length + lost.length > 0;

const rightsOf = ({ gained, lost, managedNamespaces }: Difference) => ({ gained, lost, managedNamespaces });

const withoutPaths = (rules: readonly TimedRule[]) => rules.filter(({ nonResourceURLs }) => !nonResourceURLs);

/** Whether the same roles reach equally far into a connected cluster that no binding names. */
export function reachAlike(before: readonly Grant[], after: readonly Grant[]): boolean {
  const reaches = (grants: readonly Grant[]) =>
    new Set(
      grants.map(({ binding, roleKey, expiresAt }) =>
        JSON.stringify([roleKey, reachOf(binding, ''), expiresAt]),
      ),
    );
  return isDeepStrictEqual(reaches(before), reaches(after));
}

/** What changes for one subject on one cluster. A cluster binding may change only the managed namespaces. */
export function changesOn([before, after]: BeforeAndAfter, comparison: Comparison): Difference[] {
  const { users, namespace, now, difference, budget } = comparison;
  const compare = (grantsOf: (cluster: ClusterPolicy, user: User) => Grant[]) => ({
    cluster: before.name,
    ...difference.between(
      { policy: before, grants: grantsOf(before, users[0]) },
      { policy: after, grants: grantsOf(after, users[1]) },
      namespace,
      budget,
    ),
  });
  const change = compare((cluster, user) => cluster.grantsOf(user, namespace, now, budget));
  if (namespace !== CLUSTER || !(before instanceof ConnectedPolicy)) return [change].filter(isChange);

  const { gained, lost, ...inEveryProject } = compare((cluster, user) =>
    (cluster as ConnectedPolicy).grantsInEveryProject(user, now, budget),
  );
  const managed = {
    ...inEveryProject,
    managedNamespaces: true,
    gained: withoutPaths(gained),
    lost: withoutPaths(lost),
  };
  const isSame = isDeepStrictEqual(
    [managed.gained, managed.lost],
    [change.gained, change.lost].map(withoutPaths),
  );
  return (isSame ? [change] : [change, managed]).filter(isChange);
}

/** The changes on one cluster, if the general change does not say the same. A loss that spares the cluster shows too. */
export function exceptionsOn(
  cluster: BeforeAndAfter,
  general: Difference,
  comparison: Comparison,
): Difference[] {
  const changes = changesOn(cluster, comparison);
  const unchanged = { cluster: cluster[0].name, gained: [], lost: [] };
  if (changes.length === 0) return general.lost.length > 0 ? [unchanged] : [];
  return isDeepStrictEqual(changes.map(rightsOf), [rightsOf(general)]) ? [] : changes;
}
