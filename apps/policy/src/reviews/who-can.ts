import { LocalResourceAccessReview, ResourceAccessReview, apiVersionOf, forbidden } from '@postern/api';
import { type Attributes, type Policy, type User } from '@postern/rbac';
import { authorize, describeMissingRoles, describeRefusal, whoCan } from '@postern/rbac';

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

  const { users, groups, missingRoles } = whoCan(policy, attributesOf(review), now);
  return {
    kind: 'ResourceAccessReviewResponse',
    apiVersion: apiVersionOf(ResourceAccessReview),
    namespace,
    users,
    groups,
    // The misspelling is OpenShift's, and its clients read it.
    evalutionError: describeMissingRoles(missingRoles),
  };
}
