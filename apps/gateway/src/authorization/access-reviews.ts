import { apiVersionOf, openShiftActionOf, OpenShiftSubjectAccessReview } from '@postern/api';
import type { SubjectAccessReview, UserInfo } from '@postern/api';
import { reasonOf, withoutScopes, withScopes, type Attributes, type Decision } from '@postern/rbac';
import type { Authorizer } from './authorizer.js';
import { isAboutCaller } from './self-reviews.js';

type ReviewSpec = SubjectAccessReview['spec'];
type OpenShiftReview = OpenShiftSubjectAccessReview;

export function subjectOf({ user = '', uid, groups = [], extra }: ReviewSpec): UserInfo {
  return { name: user, uid, groups, extra };
}

export function actionOf({ resourceAttributes, nonResourceAttributes }: ReviewSpec): Attributes {
  if (nonResourceAttributes)
    return { verb: nonResourceAttributes.verb ?? '', path: nonResourceAttributes.path ?? '' };
  const { verb = '', group, resource = '', subresource, name, namespace } = resourceAttributes ?? {};
  return { verb, group, resource, subresource, name, namespace };
}

export function statusOf(decision: Decision): NonNullable<SubjectAccessReview['status']> {
  return {
    allowed: decision.allowed,
    denied: decision.because === 'scopes' || decision.because === 'disabled' || undefined,
    reason: reasonOf(decision) || undefined,
  };
}

export function subjectOfOpenShiftReview(caller: UserInfo, review: OpenShiftReview): UserInfo {
  const named = isAboutCaller(review) ? caller : subjectOf(review);
  return review.scopes ? withScopes(withoutScopes(named), review.scopes) : named;
}

export function decideOpenShiftReview(authorizer: Authorizer, caller: UserInfo, review: OpenShiftReview) {
  const { namespace } = review;
  if (!isAboutCaller(review))
    authorizer.require(caller, { verb: 'create', resource: 'localsubjectaccessreviews', namespace });

  const subject = subjectOfOpenShiftReview(caller, review);
  const { allowed, reason } = statusOf(authorizer.decide(subject, openShiftActionOf(review)));
  const apiVersion = apiVersionOf(OpenShiftSubjectAccessReview);
  return { apiVersion, kind: 'SubjectAccessReviewResponse', namespace, allowed, reason };
}
