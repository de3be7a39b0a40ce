import { isJsonObject, OpenShiftLocalSubjectAccessReview, OpenShiftSubjectAccessReview } from '@postern/api';
import type { ApiRequest } from '../request/api-request.js';
import { parsedBody } from '../request/body-limits.js';

const OPENSHIFT_REVIEWS = [OpenShiftSubjectAccessReview.plural, OpenShiftLocalSubjectAccessReview.plural];

export const isAboutCaller = ({ user, groups }: { user?: unknown; groups?: unknown }) =>
  !user && !(Array.isArray(groups) && groups.length > 0);

/** OpenShift's reviews are about the caller when they name no one, and then need only a self review's right. */
export function isSelfReview({ verb, group, resource, content }: ApiRequest): boolean {
  if (verb !== 'create' || group !== OpenShiftSubjectAccessReview.group) return false;
  if (!OPENSHIFT_REVIEWS.includes(resource)) return false;
  const body = parsedBody(content?.().body);
  return isJsonObject(body) && isAboutCaller(body);
}
