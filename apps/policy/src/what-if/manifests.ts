import { ANNOTATIONS, type ApiObject, KINDS, type Kind } from '@postern/api';
import { apiVersionOf, applyPatch, badRequest, isJsonObject } from '@postern/api';
import { metadataOf } from '@postern/resources';
import { limitCount } from '../queries/size-limits.js';

const MAX_MANIFESTS = 500;
/** Of Lists in Lists, and of the fields in a last applied configuration. */
const MAX_DEPTH = 32;

export interface Manifest {
  apiVersion: string;
  kind: string;
  name: string;
  namespace?: string;
  /** Absent if Postern does not know the kind. */
  served?: Kind;
  body: Record<string, unknown>;
}

function manifestOf(body: unknown, path: string, defaultNamespace: string): Manifest {
  if (!isJsonObject(body)) throw badRequest(`${path} must be an object`);
  const { apiVersion, kind } = body;
  const metadata = metadataOf(body);
  const { name, namespace: given } = metadata;
  if (typeof apiVersion !== 'string' || typeof kind !== 'string' || typeof name !== 'string' || !name) {
    throw badRequest(`${path} needs an apiVersion, a kind and a metadata.name`);
  }
  if (typeof (given ?? '') !== 'string') throw badRequest(`${path}.metadata.namespace must be text`);
  const served = KINDS.find((known) => known.kind === kind && apiVersionOf(known) === apiVersion);
  const namespace = served?.namespaced ? (given as string | null) || defaultNamespace : undefined;
  return {
    apiVersion,
    kind,
    name,
    namespace,
    served,
    body: { ...body, metadata: { ...metadata, namespace } },
  };
}

const isList = (body: unknown): body is { items: unknown[] } =>
  isJsonObject(body) &&
  typeof body.kind === 'string' &&
  body.kind.endsWith('List') &&
  Array.isArray(body.items);

function* unpacked(bodies: readonly unknown[], field: string, depth = 0): Generator<[unknown, string]> {
  if (depth > MAX_DEPTH) throw badRequest(`Lists are nested more than ${MAX_DEPTH} deep`);
  for (const [index, body] of bodies.entries()) {
    if (isList(body)) yield* unpacked(body.items, `${field}[${index}].items`, depth + 1);
    else yield [body, `${field}[${index}]`];
  }
}

/** The objects in a field of the review, with Lists unpacked. */
export function manifestsOf(bodies: readonly unknown[], field: string, defaultNamespace: string): Manifest[] {
  const { items, hasMore } = limitCount(unpacked(bodies, field), MAX_MANIFESTS);
  if (hasMore) throw badRequest(`${field} holds more than ${MAX_MANIFESTS} objects`);
  return items.map(([body, path]) => manifestOf(body, path, defaultNamespace));
}

/** A merge patch that sets what is wanted, and removes what only the last apply had set. */
function patchFrom(last: unknown, wanted: unknown, depth = 0): unknown {
  if (!isJsonObject(last) || !isJsonObject(wanted ?? {})) return wanted ?? null;
  if (depth > MAX_DEPTH) throw badRequest(`the annotation ${ANNOTATIONS.lastApplied} is nested too deeply`);
  const [before, after] = [new Map(Object.entries(last)), new Map(Object.entries(wanted ?? {}))];
  const keys = new Set([...before.keys(), ...after.keys()]);
  return Object.fromEntries(
    [...keys].map((key) => [key, patchFrom(before.get(key), after.get(key), depth + 1)]),
  );
}

function lastAppliedTo({ metadata }: ApiObject): unknown {
  try {
    return JSON.parse(metadata.annotations?.[ANNOTATIONS.lastApplied] ?? '{}');
  } catch {
    throw badRequest(`the annotation ${ANNOTATIONS.lastApplied} is not JSON`);
  }
}

/** The object after `kubectl apply`. A field that it never set, such as an added expiry, stays. */
export function applied(kind: Kind, current: ApiObject, { body }: Manifest): unknown {
  return applyPatch(kind, current, 'merge', patchFrom(lastAppliedTo(current), body));
}
