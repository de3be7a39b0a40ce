import {
  LocalResourceAccessReview,
  openShiftActionOf,
  ResourceAccessReview,
  apiVersionOf,
  forbidden,
} from '@postern/api';
import { authorize, describeDenial, type Policy, type RoleRef, type User, whoCan } from '@postern/rbac';
import { PointInTimePolicy } from '../explanations/point-in-time-policy.js';
import { grantsOnClusters } from '../explanations/restricted-grants.js';
import { TargetCluster } from '../explanations/target-cluster.js';
import { whoCanOn } from '../explanations/who-can-on.js';
import type { QueryContext, ReviewContext } from '../queries/query-runner.js';
import { limitNames } from '../queries/size-limits.js';
import { evaluationError } from './evaluation-error.js';

interface Subjects {
  users: string[];
  groups: string[];
  missingRoles: RoleRef[];
  isIncomplete: boolean;
  notes: string[];
}

function requireReviewer(
  policy: Policy,
  caller: User,
  { namespace }: ResourceAccessReview,
  now: number,
): void {
  const required = { verb: 'create', resource: LocalResourceAccessReview.plural, namespace };
  const decision = authorize(policy, caller, required, now);
  if (!decision.allowed)
    throw forbidden(ResourceAccessReview, '', describeDenial(caller, required, decision));
}

function responseTo({ namespace }: ResourceAccessReview, found: Subjects) {
  const error = evaluationError(found.missingRoles, found.isIncomplete && 'subjects');
  return {
    kind: 'ResourceAccessReviewResponse',
    apiVersion: apiVersionOf(ResourceAccessReview),
    namespace,
    users: found.users,
    groups: found.groups,
    // The misspelling is OpenShift's. Its clients show this field, so the notes go there too.
    evalutionError: [error, found.notes.join(' ')].filter(Boolean).join('; '),
  };
}

/** Evaluates a ResourceAccessReview or a LocalResourceAccessReview. */
export function reviewWhoCan({ policy, caller, now }: ReviewContext, review: ResourceAccessReview): object {
  requireReviewer(policy, caller, review, now);
  const attributes = openShiftActionOf(review);
  const found = whoCan(policy, attributes, now);
  const { users, groups, hasMore } = limitNames(found);
  const { notes } = grantsOnClusters(policy, attributes, now, found.grants);
  return responseTo(review, { ...found, users, groups, isIncomplete: found.isIncomplete || hasMore, notes });
}

/** The same for one cluster. The response names the cluster, which a replica of version 0.1 would not. */
export async function reviewWhoCanOn(
  context: QueryContext,
  review: ResourceAccessReview,
  cluster: string,
): Promise<object> {
  const { policy, caller, now } = context;
  requireReviewer(policy, caller.user, review, now);
  const attributes = openShiftActionOf(review);
  const target = await TargetCluster.find(context, PointInTimePolicy.current(context), cluster, attributes);
  return { ...responseTo(review, await whoCanOn(target, policy, attributes, now)), cluster };
}
