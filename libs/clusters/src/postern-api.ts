/** The part of a cluster's API that Postern serves itself under `/clusters/<name>`. */
import { KINDS, SelfSubjectAccessReview, SelfSubjectReview, SelfSubjectRulesReview } from '@postern/api';
import type { Kind } from '@postern/api';
import type { Attributes } from '@postern/rbac';

/** The kinds of OpenShift's groups that Postern has, and its own. */
export const POSTERN_KINDS: readonly Kind[] = KINDS.filter(
  ({ group, storage }) =>
    storage.type !== 'absent' && (group === 'postern.io' || group.endsWith('.openshift.io')),
);

export const POSTERN_GROUPS: readonly string[] = [...new Set(POSTERN_KINDS.map(({ group }) => group))];

/** A cluster has these too, but it knows neither the caller's name nor all of their rights. */
const SELF_REVIEWS: readonly Kind[] = [SelfSubjectReview, SelfSubjectAccessReview, SelfSubjectRulesReview];

export function isServedByPostern({ group = '', resource }: { group?: string; resource: string }): boolean {
  return (
    POSTERN_GROUPS.includes(group) ||
    SELF_REVIEWS.some((kind) => kind.group === group && kind.plural === resource)
  );
}

/** Whether Postern's own policy decides this in a cluster's context, and not the roles copied to the cluster. */
export function isDecidedByPostern(attributes: Attributes): boolean {
  if ('path' in attributes) return false;
  // `oc login` asks about `projectrequests` without its group.
  const isProjectRequest = !attributes.group && attributes.resource === 'projectrequests';
  return attributes.verb === 'impersonate' || isProjectRequest || isServedByPostern(attributes);
}
