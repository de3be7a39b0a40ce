import { ANNOTATIONS, type AccessOffer, RBAC_GROUP, timestamp, typeMetaOf } from '@postern/api';
import { limitAnnotations } from '@postern/clusters';
import { type AnyBinding, bindingKindIn } from '../rbac/kinds.js';
import type { StoredRequest } from './table.js';

/** An expiry has whole seconds. It is rounded down, so that nobody gets more than was approved. */
export const expiryAfter = (now: number, seconds: number) => timestamp(now + seconds * 1000);

export function bindingFor(
  { role, project, clusters }: AccessOffer,
  user: string,
  name: string,
  expiresAt: string,
): AnyBinding {
  return {
    ...typeMetaOf(bindingKindIn(project)),
    metadata: { name, namespace: project, annotations: limitAnnotations(clusters, expiresAt) },
    roleRef: { apiGroup: RBAC_GROUP, ...role },
    subjects: [{ apiGroup: RBAC_GROUP, kind: 'User', name: user }],
  };
}

/** The binding that approving the request creates. */
export function approvedBinding(
  { metadata, spec, status }: StoredRequest,
  expiresAt: string,
  name = `request-${metadata.name}`,
): AnyBinding {
  const binding = bindingFor(spec, status.requester.name, name, expiresAt);
  const annotations = {
    ...binding.metadata.annotations,
    [ANNOTATIONS.reason]: spec.reason,
    [ANNOTATIONS.accessRequest]: metadata.name,
  };
  return { ...binding, metadata: { ...binding.metadata, annotations } };
}
