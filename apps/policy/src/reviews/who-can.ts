import {
  LocalResourceAccessReview,
  openShiftActionOf,
  ResourceAccessReview,
  apiVersionOf,
  forbidden,
} from '@postern/api';
import { authorize, describeDenial, whoCan } from '@postern/rbac';
import type { ReviewContext } from '../queries/query-runner.js';
import { limitNames } from '../queries/size-limits.js';
import { evaluationError } from './evaluation-error.js';

/** Evaluates a ResourceAccessReview or a LocalResourceAccessReview. */
export function reviewWhoCan({ policy, caller, now }: ReviewContext, review: ResourceAccessReview): object {
  const { namespace } = review;
  const required = { verb: 'create', resource: LocalResourceAccessReview.plural, namespace };
  const decision = authorize(policy, caller, required, now);
  if (!decision.allowed)
    throw forbidden(ResourceAccessReview, '', describeDenial(caller, required, decision));

  const found = whoCan(policy, openShiftActionOf(review), now);
  const { users, groups, hasMore } = limitNames(found);
  return {
    kind: 'ResourceAccessReviewResponse',
    apiVersion: apiVersionOf(ResourceAccessReview),
    namespace,
    users,
    groups,
    // The misspelling is OpenShift's, and its clients read it.
    evalutionError: evaluationError(found.missingRoles, (found.isIncomplete || hasMore) && 'subjects'),
  };
}
