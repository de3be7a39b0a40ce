import { KINDS, type Kind, apiVersionOf, badRequest } from '@postern/api';
import { identityOf, isJsonObject, isTried, unpackLists } from '@postern/api';
import { metadataOf } from '@postern/resources';
import { limitCount } from '../queries/size-limits.js';

const MAX_TRIED = 500;
const MAX_MANIFESTS = 10_000;

export interface Manifest {
  apiVersion: string;
  kind: string;
  name: string;
  namespace?: string;
  isTried: boolean;
  /** Absent if the kind is not tried, or Postern does not know it. */
  served?: Kind;
  body: Record<string, unknown>;
}

function manifestOf(body: unknown, path: string, defaultNamespace: string): Manifest {
  if (!isJsonObject(body)) throw badRequest(`${path} must be an object`);
  const identity = identityOf(body);
  const { apiVersion, kind } = identity;
  if (!kind) throw badRequest(`${path} needs a kind`);
  const metadata = metadataOf(body);
  const known = KINDS.find((each) => each.kind === kind && apiVersionOf(each) === apiVersion);
  const given = metadata.namespace ?? '';
  const namespace = known?.namespaced && typeof given === 'string' ? given || defaultNamespace : undefined;
  if (!isTried(body)) return { ...identity, namespace, isTried: false, body };

  if (typeof given !== 'string') throw badRequest(`${path}.metadata.namespace must be text`);
  const placed = { ...body, metadata: { ...metadata, namespace } };
  return { ...identity, namespace, isTried: true, served: known, body: placed };
}

function* unpacked(bodies: readonly unknown[], field: string): Generator<[unknown, string]> {
  for (const [index, body] of bodies.entries()) yield* unpackLists(body, `${field}[${index}]`);
}

/** The objects in a field of the review, with Lists unpacked. */
export function manifestsOf(bodies: readonly unknown[], field: string, defaultNamespace: string): Manifest[] {
  const { items, hasMore } = limitCount(unpacked(bodies, field), MAX_MANIFESTS);
  if (hasMore) throw badRequest(`${field} holds more than ${MAX_MANIFESTS} objects`);
  const manifests = items.map(([body, path]) => manifestOf(body, path, defaultNamespace));
  if (manifests.filter((manifest) => manifest.isTried).length > MAX_TRIED)
    throw badRequest(`${field} holds more than ${MAX_TRIED} roles, bindings, groups and projects`);
  return manifests;
}
