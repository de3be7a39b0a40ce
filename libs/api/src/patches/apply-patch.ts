import { maxSizeAfter, measure } from '../bodies/bounds.js';
import { isJsonObject } from '../json.js';
import type { Kind } from '../kind.js';
import { badRequest } from '../status.js';
import { applyJsonPatch } from './json-patch.js';
import { mergeKeysOf } from './merge-keys.js';
import { applyMergePatch } from './merge-patch.js';
import { applyStrategicPatch } from './strategic-patch.js';

export type PatchType = 'json' | 'merge' | 'strategic';

/** Mutates neither argument. The result is not validated: like any body, it must go through `parseObject`. */
export function applyPatch(kind: Kind, object: unknown, patchType: PatchType, patch: unknown): unknown {
  const result = patched(kind, object, patchType, patch);
  measure(result, maxSizeAfter(object));
  return result;
}

function patched(kind: Kind, object: unknown, patchType: PatchType, patch: unknown): unknown {
  if (patchType === 'json') return applyJsonPatch(object, patch);
  if (!isJsonObject(patch)) throw badRequest(`a ${patchType} patch must be an object`);
  if (patchType === 'merge') return applyMergePatch(object, patch);
  // As in Kubernetes, the type in a strategic patch is ignored. Ansible patches a Project with its ProjectRequest.
  const { apiVersion, kind: _, ...fields } = patch;
  return applyStrategicPatch(object, fields, mergeKeysOf(kind));
}
