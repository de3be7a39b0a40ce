import { apiVersionOf, isJsonObject, OpenShiftLocalSubjectAccessReview } from '@postern/api';
import { OpenShiftSubjectAccessReview, type SubjectAccessReview, type UserInfo } from '@postern/api';
import { reasonOf, withoutScopes, withScopes, type Attributes, type Decision } from '@postern/rbac';
import type { Access } from '../access/access.js';
import { parsedBody } from '../bodies/body-limits.js';
import type { ApiRequest } from '../requests/api-request.js';

type Question = SubjectAccessReview['spec'];

export function subjectOf({ user = '', uid, groups = [], extra }: Question): UserInfo {
  return { name: user, uid, groups, extra };
}

export function actionOf({ resourceAttributes, nonResourceAttributes }: Question): Attributes {
  if (nonResourceAttributes)
    return { verb: nonResourceAttributes.verb ?? '', path: nonResourceAttributes.path ?? '' };
  const { verb = '', group, resource = '', subresource, name, namespace } = resourceAttributes ?? {};
  return { verb, group, resource, subresource, name, namespace };
}

export function statusOf(decision: Decision): NonNullable<SubjectAccessReview['status']> {
  return {
    allowed: decision.allowed,
    denied: decision.because === 'scopes' || undefined,
    reason: reasonOf(decision) || undefined,
  };
}

const isAboutCaller = ({ user, groups }: { user?: unknown; groups?: unknown }) =>
  !user && !(Array.isArray(groups) && groups.length > 0);

/** OpenShift's reviews are about the caller when they name no one, and then need only a self review's right. */
export function asksAboutSelf({ verb, group, resource, content }: ApiRequest): boolean {
  if (verb !== 'create' || group !== OpenShiftSubjectAccessReview.group) return false;
  if (
    resource !== OpenShiftSubjectAccessReview.plural &&
    resource !== OpenShiftLocalSubjectAccessReview.plural
  ) {
    return false;
  }
  const body = parsedBody(content?.().body);
  return isJsonObject(body) && isAboutCaller(body);
}

export function answerOpenShiftReview(
  access: Access,
  caller: UserInfo,
  review: OpenShiftSubjectAccessReview,
) {
  const { namespace, verb, resource = '', path = '', scopes } = review;
  if (!isAboutCaller(review))
    access.require(caller, { verb: 'create', resource: 'localsubjectaccessreviews', namespace });

  const named = isAboutCaller(review) ? caller : subjectOf(review);
  const subject = scopes ? withScopes(withoutScopes(named), scopes) : named;
  const action = review.isNonResourceURL
    ? { verb, path }
    : { verb, group: review.resourceAPIGroup, resource, name: review.resourceName, namespace };
  const { allowed, reason } = statusOf(access.decide(subject, action));
  const apiVersion = apiVersionOf(OpenShiftSubjectAccessReview);
  return { apiVersion, kind: 'SubjectAccessReviewResponse', namespace, allowed, reason };
}
