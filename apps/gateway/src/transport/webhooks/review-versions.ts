import { apiVersionOf, badRequest, isJsonObject, parseObject, SubjectAccessReview } from '@postern/api';
import type { ApiObject, Kind } from '@postern/api';

const VERSIONS = ['v1', 'v1beta1'];

/** Reads a review of either version as v1. The response must be in the `apiVersion` that it came in. */
export function readReview<T extends ApiObject>(kind: Kind<T>, body: unknown) {
  const accepted = VERSIONS.map((version) => apiVersionOf({ group: kind.group, version }));
  const sent = isJsonObject(body) ? body : {};
  const apiVersion = accepted.find((version) => version === sent.apiVersion);
  if (!apiVersion || sent.kind !== kind.kind)
    throw badRequest(`the body must be a ${kind.kind} of ${accepted.join(' or ')}`);
  const isOldAccessReview = kind.kind === SubjectAccessReview.kind && apiVersion !== apiVersionOf(kind);
  const spec = isOldAccessReview ? withGroups(sent.spec) : sent.spec;
  return { apiVersion, review: parseObject(kind, { spec }, { fieldValidation: 'Ignore' }).object };
}

/** v1beta1 calls the list of groups `group`. */
const withGroups = (spec: unknown) => (isJsonObject(spec) ? { ...spec, groups: spec.group } : spec);
