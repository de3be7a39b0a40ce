import { Cluster, Namespace, StatusError } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import type { View } from '@postern/event-store';
import { timeSlices, type Share } from '@postern/flow-control';
import { CLUSTER } from '@postern/rbac';
import { isPolicyChange } from '../../storage/policy-evaluator.js';

/** How often each check may be decided, on average. */
const MAX_ROUNDS = 5;

const projectOf = ({ data }: PosternEvent) => data.object.metadata.namespace ?? CLUSTER;

/** What a cluster applies also depends on its selector, and on the projects' labels. */
function reselectedBy({ data: { object } }: PosternEvent): string[] {
  if (object.kind === Namespace.kind) return [object.metadata.name];
  return object.kind === Cluster.kind ? [CLUSTER] : [];
}

/**
 * Decides many checks in time slices, but all against one state. Those whose roles or bindings
 * change between two slices are decided again.
 */
export async function decideAll<Check extends { project: string; cluster?: string | undefined }, Result>(
  view: View,
  share: Share,
  checks: readonly Check[],
  decide: (check: Check) => Result,
): Promise<Result[]> {
  const results = new Array<Result>(checks.length);
  const undecided = new Map(checks.entries());
  const reopen = (projects: ReadonlySet<string>) => {
    for (const [index, check] of projects.size > 0 ? checks.entries() : [])
      if (projects.has(CLUSTER) || projects.has(check.project)) undecided.set(index, check);
  };
  const isAboutClusters = checks.some(({ cluster }) => cluster);
  const projectsOf = (event: PosternEvent) => {
    if (isPolicyChange(event)) return [projectOf(event)];
    return isAboutClusters ? reselectedBy(event) : [];
  };
  const unsubscribe = view.subscribe({
    applied: (changes) => reopen(new Set(changes.flatMap(projectsOf))),
    replaced: () => reopen(new Set([CLUSTER])),
  });
  try {
    let decisions = 0;
    for (const [index, check] of undecided) {
      decisions++;
      if (decisions > MAX_ROUNDS * checks.length)
        throw new StatusError(
          'Conflict',
          'the policy kept changing while the batch was decided; send fewer checks',
        );
      undecided.delete(index);
      results[index] = decide(check);
      if (undecided.size > 0 && timeSlices.isOver()) await timeSlices.next(share);
    }
    return results;
  } finally {
    unsubscribe();
  }
}
