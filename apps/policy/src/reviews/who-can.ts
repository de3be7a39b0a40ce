import { LocalResourceAccessReview, ResourceAccessReview, apiVersionOf, forbidden } from '@postern/api';
import { type Attributes, type Policy, type User } from '@postern/rbac';
import { authorize, describeRefusal, whoCan } from '@postern/rbac';
import { fittingNames } from '../questions/fitting.js';
import { evaluationError } from './evaluation-error.js';

function attributesOf(review: ResourceAccessReview): Attributes {
  const { verb, namespace, path = '', resourceAPIGroup: group, resource = '', resourceName: name } = review;
  return review.isNonResourceURL ? { verb, path } : { verb, namespace, group, resource, name };
}

/** Answers a ResourceAccessReview, local or not. */
export function reviewWhoCan(
  policy: Policy,
  caller: User,
  review: ResourceAccessReview,
  now: number,
): object {
  const { namespace } = review;
  const asking = { verb: 'create', resource: LocalResourceAccessReview.plural, namespace };
  const decision = authorize(policy, caller, asking, now);
  if (!decision.allowed) throw forbidden(ResourceAccessReview, '', describeRefusal(caller, asking, decision));

  const found = whoCan(policy, attributesOf(review), now);
  const { users, groups, hasMore } = fittingNames(found);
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
