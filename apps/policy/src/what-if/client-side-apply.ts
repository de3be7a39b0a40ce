/** What `kubectl apply` computes on the client. */
import { isDeepStrictEqual } from 'node:util';
import { ANNOTATIONS, type ApiObject, type Kind, LIMITS } from '@postern/api';
import { applyPatch, badRequest, isJsonObject } from '@postern/api';
import { metadataOf } from '@postern/resources';
import { serverSideWarning } from './server-side-warning.js';

type Body = Record<string, unknown>;

const MAX_DEPTH = 32;
const TOO_LARGE =
  'it is too large for the annotation that kubectl apply adds: use --server-side, create or replace';

/** A merge patch that sets what is wanted, and removes what only the last apply had set. */
function patchFrom(last: unknown, wanted: unknown, depth = 0): unknown {
  if (!isJsonObject(last) || !isJsonObject(wanted)) return wanted ?? null;
  if (depth > MAX_DEPTH) throw badRequest(`the annotation ${ANNOTATIONS.lastApplied} is nested too deeply`);
  const [before, after] = [new Map(Object.entries(last)), new Map(Object.entries(wanted))];
  const keys = new Set([...before.keys(), ...after.keys()]);
  return Object.fromEntries(
    [...keys].map((key) => [key, patchFrom(before.get(key), after.get(key), depth + 1)]),
  );
}

function parseLastApplied(text: string | undefined): unknown {
  try {
    return JSON.parse(text || '{}');
  } catch {
    throw badRequest(`the annotation ${ANNOTATIONS.lastApplied} is not JSON`);
  }
}

/** Sets or removes the annotation. Annotations of the wrong type are left for the parser to refuse. */
function withLastApplied(body: Body, text: string | undefined): Body {
  const metadata = metadataOf(body);
  const given = metadata.annotations ?? {};
  if (!isJsonObject(given)) return body;
  const { [ANNOTATIONS.lastApplied]: former, ...annotations } = given;
  if (text !== undefined) annotations[ANNOTATIONS.lastApplied] = text;
  return { ...body, metadata: { ...metadata, annotations } };
}

/** The object after `kubectl apply`. A field that it never set, such as an added expiry, stays. */
export function applied(kind: Kind, current: ApiObject | undefined, manifest: Body) {
  const lastText = current?.metadata.annotations?.[ANNOTATIONS.lastApplied];
  const last = parseLastApplied(lastText);
  const text = JSON.stringify(withLastApplied(manifest, undefined));
  const configuration = JSON.parse(text) as Body;
  const fits = Buffer.byteLength(text) <= LIMITS.annotationBytes;
  const recorded = isDeepStrictEqual(last, configuration) ? lastText : text;
  const wanted = withLastApplied(configuration, fits ? recorded : undefined);
  const body = current ? applyPatch(kind, current, 'merge', patchFrom(last, wanted)) : wanted;
  const warnings = [!fits && TOO_LARGE, serverSideWarning(current, manifest, body)];
  return { body, message: warnings.filter(Boolean).join('; ') || undefined };
}

/** A new annotation of kubectl's is no news to anyone. */
export function differsBeyondLastApplied(before: ApiObject, after: ApiObject): boolean {
  const essence = ({ metadata, ...fields }: ApiObject) => {
    const { labels, annotations, ownerReferences, finalizers } = metadata;
    return withLastApplied({ ...fields, metadata: { labels, annotations, ownerReferences, finalizers } }, '');
  };
  return !isDeepStrictEqual(essence(before), essence(after));
}
