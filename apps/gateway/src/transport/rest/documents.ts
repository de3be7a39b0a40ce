import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { gzipSync } from 'node:zlib';
import { AGGREGATED_DISCOVERY, aggregatedDiscoveryDocuments, discoveryDocuments } from '@postern/api';
import { openApiV2, openApiV3Documents, StatusError } from '@postern/api';
import type { FastifyReply } from 'fastify';
import { noSuchPath } from '../../request/routing.js';
import { MIN_GZIP_BYTES } from '../http/gzip.js';
import { JsonToYaml } from '../http/json-to-yaml.js';
import { acceptsGzip, negotiateDiscovery } from './accept.js';

const { group, version, kind } = AGGREGATED_DISCOVERY;
export const AGGREGATED_TYPE = `application/json;g=${group};v=${version};as=${kind}`;
/** For OpenAPI v2. The type that clients ask for has an `@` in it, which they cannot parse in a response. */
export const PROTOBUF_TYPE = 'application/octet-stream';

export function once<T>(create: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= create());
}

/** It is the same for every caller, so each of its forms is built once. */
export class Document {
  readonly gzipped = once(() => gzipSync(this.content));
  readonly digest = once(() => createHash('sha256').update(this.content).digest('hex'));
  readonly asYaml = once((): Document => {
    const yaml = new JsonToYaml().convert(this.content.toString());
    return new Document(this.type.replace('/json', '/yaml'), Buffer.from(yaml));
  });

  constructor(
    readonly type: string,
    readonly content: Buffer,
  ) {}
}

export const asJson = (document: object, type = 'application/json') =>
  new Document(type, Buffer.from(JSON.stringify(document)));

export const serialized = (documents: Map<string, object>, type?: string) =>
  new Map([...documents].map(([path, document]) => [path, asJson(document, type)]));

const discovery = once(() => {
  const documents = discoveryDocuments();
  return serialized(
    documents.set('/', { paths: [...documents.keys(), '/openapi/v2', '/openapi/v3'].sort() }),
  );
});
const aggregated = once(() => serialized(aggregatedDiscoveryDocuments(), AGGREGATED_TYPE));
const v3 = once(() => serialized(openApiV3Documents()));
const v2 = once(() => {
  const { json, protobuf } = openApiV2();
  return { json: asJson(json), protobuf: new Document(PROTOBUF_TYPE, protobuf) };
});

/** The discovery and OpenAPI documents. Each is built on its first request. */
export function documentAt(path: string, accept = ''): Document | undefined {
  const trimmed = path.replace(/(?<=.)\/$/, '');
  if (trimmed === '/openapi/v2') return accept.includes('protobuf') ? v2().protobuf : v2().json;
  if (trimmed.startsWith('/openapi/')) return v3().get(trimmed);
  const plain = discovery().get(trimmed);
  if (!plain || !trimmed.startsWith('/api')) return plain;
  const { format, isAggregated } = negotiateDiscovery(accept, aggregated().has(trimmed));
  const document = isAggregated ? aggregated().get(trimmed) : plain;
  return format === 'yaml' ? document?.asYaml() : document;
}

export function requireReadable<T>(document: T | undefined, method: string): T {
  if (!document) throw noSuchPath();
  if (method !== 'GET' && method !== 'HEAD')
    throw new StatusError('MethodNotAllowed', 'this path can only be read');
  return document;
}

/** A client may keep a document, but must ask again before each use: it may have lost the right to read it. */
export const REVALIDATED = { 'cache-control': 'no-cache, private', vary: 'Accept, Accept-Encoding' };

export function sendDocument(reply: FastifyReply, document: Document, headers: IncomingHttpHeaders): void {
  const isGzipped = document.content.length >= MIN_GZIP_BYTES && acceptsGzip(headers['accept-encoding']);
  const etag = `"${document.digest()}${isGzipped ? '-gzip' : ''}"`;
  reply.headers({ ...REVALIDATED, etag });
  if (headers['if-none-match']?.includes(etag)) return void reply.code(304).send();
  if (isGzipped) reply.header('content-encoding', 'gzip');
  reply.header('content-type', document.type).send(isGzipped ? document.gzipped() : document.content);
}
