/** How the server and the command line tell which objects of a manifest concern access. */
import { isJsonObject, isList, type JsonObject } from '../../json.js';
import { badRequest } from '../../status.js';

const MAX_LIST_DEPTH = 32;
/** No kind or API version of the access layer is longer. */
const MAX_TYPE_LENGTH = 50;

/** The API versions that the kinds of the access layer have or had, and slips of the pen such as `rbac/v1`. */
const ACCESS_API = /^(v1$|$|rbac(\/|$|\.(authorization|k8s))|authorization\.|(user|project)\.openshift\.)/i;

const TRIED_KINDS = /^((Cluster)?Role(Binding)?|Group|Namespace|Project|ProjectRequest)s?$/i;

export const WHY_IGNORED = 'only roles, bindings, groups and projects are tried';

const textOf = (value: unknown) => (typeof value === 'string' ? value : '');

/** Without the stray spaces, punctuation and wide letters of pasted text. */
const tidied = (value: unknown) =>
  textOf(value)
    .slice(0, MAX_TYPE_LENGTH)
    .normalize('NFKC')
    .replace(/^\W+|\W+$/g, '');

/** Whether it is one of these kinds of the access layer, however misspelt. Other APIs have a Role or a Group too. */
export const isMeantAs = (kinds: RegExp, { apiVersion, kind }: JsonObject) =>
  ACCESS_API.test(tidied(apiVersion)) && kinds.test(tidied(kind));

/** Whether a what-if tries the object. It tries a misspelt kind too, so that it is refused and not ignored. */
export function isTried(body: JsonObject): boolean {
  if (textOf(body.apiVersion).startsWith('rbac.authorization.k8s.io/')) return true;
  return isMeantAs(TRIED_KINDS, body);
}

/** What a manifest calls itself, whatever else it contains. */
export function identityOf({ apiVersion, kind, metadata }: JsonObject) {
  const name = isJsonObject(metadata) ? textOf(metadata.name) : '';
  return { apiVersion: textOf(apiVersion), kind: textOf(kind), name };
}

/** kubectl applies the `items` of any kind, even of a ConfigMap. */
const isListToKubectl = ({ kind, items }: JsonObject) =>
  textOf(kind).endsWith('List') || (isList(items) && items.some(isJsonObject));

/** The object itself, or the items of a List, each with its path. */
export function* unpackLists(
  body: unknown,
  path: string,
  depth = 0,
): Generator<[unknown, string], void, void> {
  const items = isJsonObject(body) && isListToKubectl(body) ? body.items : undefined;
  if (!isJsonObject(body) || (items !== null && !isList(items))) return yield [body, path];
  if (depth === MAX_LIST_DEPTH) throw badRequest(`Lists are nested more than ${MAX_LIST_DEPTH} deep`);
  // The items of a RoleList, as the API sends it, do not repeat their type.
  const type = { apiVersion: body.apiVersion, kind: textOf(body.kind).replace(/List$/, '') };
  for (const [index, item] of (items ?? []).entries()) {
    const isUntyped = isJsonObject(item) && !item.kind && !item.apiVersion;
    yield* unpackLists(isUntyped ? { ...item, ...type } : item, `${path}.items[${index}]`, depth + 1);
  }
}
