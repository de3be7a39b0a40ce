import type { RoleCopy } from '@postern/clusters';

/** The attributes of a SubjectAccessReview that the copy allows, unless it allows nothing there. */
export function probeOf({ rules }: Pick<RoleCopy, 'rules'>, namespace?: string): object | undefined {
  const usable = rules.filter(({ verbs, resources }) => verbs.length > 0 && resources?.length);
  // The cluster's own view, edit and admin, which are bound too, have no rule for these groups.
  const rule = usable.find(({ apiGroups }) => apiGroups?.[0]?.endsWith('.openshift.io')) ?? usable[0];
  if (rule) {
    const { verbs, apiGroups = [], resources = [], resourceNames = [] } = rule;
    const [resource, ...below] = resources[0]?.split('/') ?? [];
    const attributes = { verb: verbs[0], group: apiGroups[0], resource, subresource: below.join('/') };
    return { resourceAttributes: { ...attributes, name: resourceNames[0], namespace } };
  }
  const forPaths = namespace ? undefined : rules.find(({ nonResourceURLs }) => nonResourceURLs?.length);
  return (
    forPaths && { nonResourceAttributes: { verb: forPaths.verbs[0], path: forPaths.nonResourceURLs?.[0] } }
  );
}
