import { isJsonObject, own, setOwn } from '../json.js';

/** RFC 7386. */
export function applyMergePatch(target: unknown, patch: unknown): unknown {
  if (!isJsonObject(patch)) return patch;
  const fields = isJsonObject(target) ? { ...target } : {};
  for (const name of Object.keys(patch)) {
    const value = patch[name];
    if (value === null) Reflect.deleteProperty(fields, name);
    else setOwn(fields, name, applyMergePatch(own(fields, name), value));
  }
  return fields;
}
