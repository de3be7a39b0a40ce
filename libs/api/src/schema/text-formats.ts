import { maskControls, type TextFormat } from '../control-characters.js';
import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import type { ApiObject } from '../object.js';
import { ANNOTATIONS } from '../well-known.js';

/**
 * The format of every string below a field, or a format for each field of an object or of a list's objects. `*`
 * matches the other fields. A string that is not listed must be one line, and `data` is kept byte for byte.
 */
export type TextFormats = TextFormat | 'data' | { readonly [field: string]: TextFormats };

export const annotationFormats = (special: Record<string, TextFormats> = {}) => ({
  metadata: { annotations: { '*': 'annotation', ...special } } satisfies TextFormats,
});

/** For a kind with `data` fields, since `kubectl apply` copies them into an annotation. */
export const LAST_APPLIED_AS_DATA = annotationFormats({ [ANNOTATIONS.lastApplied]: 'data' });

const DEFAULT_FORMATS = annotationFormats();

interface Formatted {
  textFormats?: Readonly<Record<string, TextFormats>>;
}

/** `path` is where the string is. The array is reused, so it is valid only during the call. */
type Mapper = (text: string, format: TextFormat, path: readonly (string | number)[]) => string;

/** Transforms every string and key of an object, except in `data` fields. Unchanged parts are not copied. */
export function mapStrings<T extends ApiObject>({ textFormats }: Formatted, object: T, mapper: Mapper): T {
  const path: (string | number)[] = [];

  function visit(step: string | number, value: unknown, formats: TextFormats): unknown {
    if (formats === 'data') return value;
    path.push(step);
    let result = value;
    if (typeof value === 'string')
      result = mapper(value, typeof formats === 'string' ? formats : 'line', path);
    else if (isList(value)) result = visitList(value, formats);
    else if (isJsonObject(value)) result = visitObject(value, formats);
    path.pop();
    return result;
  }

  function visitList(list: unknown[], formats: TextFormats): unknown[] {
    let copy: unknown[] | undefined;
    list.forEach((item, index) => {
      const changed = visit(index, item, formats);
      if (changed !== item) (copy ??= [...list])[index] = changed;
    });
    return copy ?? list;
  }

  function visitObject(fields: JsonObject, formats: TextFormats): JsonObject {
    let copy: JsonObject | undefined;
    for (const key of Object.keys(fields)) {
      const inner = typeof formats === 'string' ? formats : (own(formats, key) ?? formats['*'] ?? 'line');
      const changedKey = mapper(key, 'line', path);
      const changed = visit(key, fields[key], inner);
      if (changedKey === key && changed === fields[key]) continue;
      copy ??= { ...fields };
      if (changedKey !== key) Reflect.deleteProperty(copy, key);
      setOwn(copy, changedKey, changed);
    }
    return copy ?? fields;
  }

  return visitObject(object as JsonObject, { ...DEFAULT_FORMATS, ...textFormats }) as T;
}

// Cached, because every list and every watcher needs the result, and stored objects never change.
const masked = new WeakMap<ApiObject, ApiObject>();

/** A stored object without the control characters that earlier versions accepted. */
export function withMaskedControls<T extends ApiObject>(kind: Formatted, stored: T): T {
  let object = masked.get(stored);
  if (!object) masked.set(stored, (object = mapStrings(kind, stored, maskControls)));
  return object as T;
}
