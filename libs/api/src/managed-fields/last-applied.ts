// The move from client-side apply, which keeps the last configuration in an annotation.
import { checkJsonBounds } from '../bodies/bounds.js';
import { isJsonObject, type JsonObject } from '../json.js';
import type { Kind } from '../kind.js';
import type { ApiObject } from '../object.js';
import { isStatusError } from '../status.js';
import { parseObject } from '../validation/parse-object.js';
import { toStored } from '../validation/to-stored.js';
import { ANNOTATIONS } from '../well-known.js';
import { fieldPath, type FieldPath } from './field-path.js';
import { changedPaths, fieldValuesOf, METADATA } from './field-values.js';
import { hasTooManyFields } from './limits.js';
import { appliedPathsOf } from './merge.js';
import { shapeOf } from './shape.js';

export const SERVER_SIDE_KUBECTL = 'kubectl';
export const CLIENT_SIDE_KUBECTL = 'kubectl-client-side-apply';
export const LAST_APPLIED = fieldPath(METADATA, 'annotations', ANNOTATIONS.lastApplied);

/** The fields that the last client-side apply set, and that nobody has changed since. */
export function lastAppliedPathsOf(kind: Kind, stored: ApiObject): Set<FieldPath> {
  const text = stored.metadata.annotations?.[ANNOTATIONS.lastApplied];
  if (!text) return new Set();
  try {
    checkJsonBounds(text);
    const sent: unknown = JSON.parse(text);
    if (!isJsonObject(sent) || hasTooManyFields(kind, sent)) return new Set();
    const { name, namespace } = stored.metadata;
    const metadata = { ...(isJsonObject(sent.metadata) && sent.metadata), name, namespace };
    const { object } = parseObject(kind, { ...sent, metadata }, { fieldValidation: 'Ignore' });
    const changed = changedPaths(fieldValuesOf(kind, toStored(kind, object)), fieldValuesOf(kind, stored));
    const paths = appliedPathsOf(kind.normalizeApplied?.(sent) ?? sent, shapeOf(kind));
    return new Set([...paths].filter((path) => !changed.has(path)));
  } catch (error) {
    if (error instanceof SyntaxError || isStatusError(error)) return new Set();
    throw error;
  }
}

/** Keeps the annotation current, if the object has one, so that a later client-side apply removes the right fields. */
export function withLastApplied(merged: JsonObject, configuration: JsonObject): JsonObject {
  if (!annotationsOf(merged)[ANNOTATIONS.lastApplied]) return merged;
  const { [ANNOTATIONS.lastApplied]: older, ...annotations } = annotationsOf(configuration);
  const text = `${JSON.stringify(older ? withAnnotations(configuration, annotations) : configuration)}\n`;
  return withAnnotations(merged, { ...annotationsOf(merged), [ANNOTATIONS.lastApplied]: text });
}

function annotationsOf({ metadata }: JsonObject): JsonObject {
  return isJsonObject(metadata) && isJsonObject(metadata.annotations) ? metadata.annotations : {};
}

function withAnnotations(object: JsonObject, annotations: JsonObject): JsonObject {
  return { ...object, metadata: { ...(object.metadata as object), annotations } };
}
