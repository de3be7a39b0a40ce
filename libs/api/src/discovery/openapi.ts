// What the two OpenAPI documents share.
import { type Kind, parentOrSelf, type Verb } from '../kind.js';
import { AS_SET, mergeKeysOf } from '../patches/merge-keys.js';
import { jsonSchemaOf, type JsonSchema } from '../schema/json-schema.js';
import { rootPathOf } from './group-versions.js';
import { VERSION } from './version.js';

export const INFO = { title: 'Postern', version: VERSION.gitVersion };

const groupVersionKind = ({ group, version, kind }: Kind) => ({ group, version, kind });

export function definitionName({ group, version, kind }: Kind): string {
  return [...(group || 'core').split('.').reverse(), version, kind].join('.');
}

export function definitionOf(kind: Kind): JsonSchema {
  const shape = kind.storage.type === 'absent' ? { type: 'object' } : publish(jsonSchemaOf(kind), kind, '');
  return {
    ...shape,
    description: kind.description,
    'x-kubernetes-group-version-kind': [groupVersionKind(kind)],
  };
}

/** Keeps the keywords that every client understands, and says how patches and applies merge each list. */
function publish(schema: JsonSchema, kind: Kind, path: string): JsonSchema {
  const { type, format, description, required, properties, additionalProperties, items } = schema;
  const mergeKey = items && mergeKeysOf(kind).get(path);
  const listType = mergeKey === undefined ? 'atomic' : mergeKey === AS_SET ? 'set' : 'map';
  return {
    type,
    format,
    description,
    required,
    additionalProperties,
    enum: schema.enum,
    items: items && {
      ...publish(items, kind, path),
      'x-kubernetes-map-type': mergeKey ? 'atomic' : undefined,
    },
    properties:
      properties &&
      Object.fromEntries(
        Object.entries(properties).map(([name, field]) => [
          name,
          publish(field, kind, path ? `${path}.${name}` : name),
        ]),
      ),
    'x-kubernetes-patch-strategy': mergeKey === undefined ? undefined : 'merge',
    'x-kubernetes-patch-merge-key': mergeKey === AS_SET ? undefined : mergeKey,
    'x-kubernetes-list-type': items && listType,
    'x-kubernetes-list-map-keys': mergeKey ? [mergeKey] : undefined,
    'x-kubernetes-map-type': kind.atomicFields?.includes(path) ? 'atomic' : undefined,
  };
}

export type Method = 'get' | 'put' | 'post' | 'delete' | 'patch';

export interface Operation {
  kind: Kind;
  verb: Verb;
  /** kubectl looks for `dryRun` and `fieldValidation` here before it uses them. */
  query: readonly string[];
}

const SELECTORS = ['labelSelector', 'fieldSelector'];
const DELETE = ['dryRun', 'gracePeriodSeconds', 'orphanDependents', 'propagationPolicy'];
const WRITE = ['dryRun', 'fieldManager', 'fieldValidation'];

const ROUTES: { verb: Verb; method: Method; named: boolean; query: readonly string[] }[] = [
  {
    verb: 'list',
    method: 'get',
    named: false,
    query: [...SELECTORS, 'limit', 'continue', 'watch', 'resourceVersion'],
  },
  { verb: 'create', method: 'post', named: false, query: WRITE },
  { verb: 'deletecollection', method: 'delete', named: false, query: [...SELECTORS, 'limit', ...DELETE] },
  { verb: 'get', method: 'get', named: true, query: [] },
  { verb: 'update', method: 'put', named: true, query: WRITE },
  { verb: 'patch', method: 'patch', named: true, query: [...WRITE, 'force'] },
  { verb: 'delete', method: 'delete', named: true, query: DELETE },
];

/** The `paths` of a document, with each operation as `describe` writes it. */
export function pathsOf<T>(
  kinds: readonly Kind[],
  describe: (operation: Operation, pathParameters: string[]) => T,
) {
  const paths: Record<string, Partial<Record<Method, T>>> = {};
  for (const kind of kinds) {
    for (const { verb, method, named, query } of ROUTES.filter((route) => kind.verbs.includes(route.verb))) {
      const path = pathOf(kind, named);
      const pathParameters = ['namespace', 'name'].filter((name) => path.includes(`{${name}}`));
      paths[path] = { ...paths[path], [method]: describe({ kind, verb, query }, pathParameters) };
    }
  }
  return paths;
}

function pathOf(kind: Kind, named: boolean): string {
  const collection = `${rootPathOf(kind)}${kind.namespaced ? '/namespaces/{namespace}' : ''}/${parentOrSelf(kind).plural}`;
  if (kind.subresourceOf) return `${collection}/{name}/${kind.subresourceOf.name}`;
  return named ? `${collection}/{name}` : collection;
}

export function operationHead({ kind, verb }: Operation) {
  return {
    description: `${verb} ${kind.plural}`,
    responses: { [verb === 'create' ? 201 : 200]: { description: 'Success' } },
    'x-kubernetes-group-version-kind': groupVersionKind(kind),
  };
}
