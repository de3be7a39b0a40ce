import { discoveryDocuments, openApiV2, openApiV3Documents } from '@postern/api';

export interface Document {
  type: string;
  content: Buffer;
}

const asJson = (document: object): Document => ({
  type: 'application/json',
  content: Buffer.from(JSON.stringify(document)),
});

function once<T>(create: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= create());
}

const serialized = (documents: Map<string, object>) =>
  new Map([...documents].map(([path, document]) => [path, asJson(document)]));

const discovery = once(() => {
  const documents = discoveryDocuments();
  return serialized(
    documents.set('/', { paths: [...documents.keys(), '/openapi/v2', '/openapi/v3'].sort() }),
  );
});
const v3 = once(() => serialized(openApiV3Documents()));
const v2 = once(() => {
  const { json, protobuf } = openApiV2();
  // The type that clients ask for has an `@` in it, which they cannot parse in a response.
  return { json: asJson(json), protobuf: { type: 'application/octet-stream', content: protobuf } };
});

/** The discovery and OpenAPI documents. Each is built on its first request. */
export function documentAt(path: string, accept = ''): Document | undefined {
  const trimmed = path.replace(/(?<=.)\/$/, '');
  if (trimmed === '/openapi/v2') return accept.includes('protobuf') ? v2().protobuf : v2().json;
  return (trimmed.startsWith('/openapi/') ? v3() : discovery()).get(trimmed);
}
