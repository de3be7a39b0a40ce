/** By default, a what-if predicts a client-side apply. This says where a server-side one would do more. */
import { type ApiObject, isJsonObject } from '@postern/api';

const MAX_NAMED = 5;
const FIELD = 'f:';

/** The paths of the managed fields that the manifest leaves out, and that a client-side apply would keep. */
function* leftOut(managed: unknown, manifest: unknown, kept: unknown, path = ''): Generator<string> {
  if (!isJsonObject(managed) || !isJsonObject(kept)) return;
  for (const [key, below] of Object.entries(managed)) {
    const name = key.slice(FIELD.length);
    if (!key.startsWith(FIELD) || !Object.hasOwn(kept, name)) continue;
    const given = isJsonObject(manifest) && Object.hasOwn(manifest, name) ? manifest[name] : undefined;
    const hasFields = isJsonObject(below) && Object.keys(below).some((each) => each.startsWith(FIELD));
    if (hasFields) yield* leftOut(below, given, kept[name], `${path}${name}.`);
    else if (given === undefined) yield path + name;
  }
}

/** `kept` is the object after a client-side apply. */
export function serverSideWarning(current: ApiObject | undefined, manifest: unknown, kept: unknown) {
  const applies = current?.metadata.managedFields?.filter(({ operation }) => operation === 'Apply') ?? [];
  const paths = [...new Set(applies.flatMap(({ fieldsV1 }) => [...leftOut(fieldsV1, manifest, kept)]))];
  if (paths.length === 0) return undefined;
  const more = paths.length > MAX_NAMED ? ` and ${paths.length - MAX_NAMED} more` : '';
  return `a server-side apply, as by Helm, may also remove ${paths.slice(0, MAX_NAMED).join(', ')}${more}: preview that with --server-side`;
}
