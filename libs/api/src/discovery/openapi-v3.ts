import { PATCH_TYPES } from '../bodies/decode-body.js';
import type { Kind } from '../kind.js';
import { groupVersions, type GroupVersion } from './group-versions.js';
import { definitionName, definitionOf, INFO, operationHead, pathsOf, type Operation } from './openapi.js';

const ROOT = '/openapi/v3';

/** The index and one document for each group version, by path. */
export function openApiV3Documents(kinds?: readonly Kind[]): Map<string, object> {
  const served = groupVersions(kinds);
  const paths = Object.fromEntries(
    served.map(({ path }) => [path.slice(1), { serverRelativeURL: ROOT + path }]),
  );
  return new Map<string, object>([
    [ROOT, { paths }],
    ...served.map((groupVersion) => [ROOT + groupVersion.path, documentOf(groupVersion)] as const),
  ]);
}

function documentOf({ kinds }: GroupVersion) {
  return {
    openapi: '3.0.0',
    info: INFO,
    paths: pathsOf(kinds, describeOperation),
    components: {
      schemas: Object.fromEntries(kinds.map((kind) => [definitionName(kind), definitionOf(kind)])),
    },
  };
}

function describeOperation(operation: Operation, pathParameters: string[]) {
  const schema = { type: 'string' };
  return {
    ...operationHead(operation),
    parameters: [
      ...pathParameters.map((name) => ({ name, in: 'path', required: true, schema })),
      ...operation.query.map((name) => ({ name, in: 'query', schema })),
    ],
    requestBody: requestBodyOf(operation),
  };
}

function requestBodyOf({ kind, verb }: Operation) {
  if (verb === 'patch')
    return { content: Object.fromEntries([...PATCH_TYPES.keys()].map((type) => [type, {}])) };
  if (verb !== 'create' && verb !== 'update') return undefined;
  return {
    content: { 'application/json': { schema: { $ref: `#/components/schemas/${definitionName(kind)}` } } },
  };
}
