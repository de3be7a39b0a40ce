/**
 * A cluster's OpenAPI v2, with Postern's kinds added. It has 3 MiB without custom resources and can have 100 MiB with
 * them, so it is never parsed or kept: the additions are made as it passes through.
 */
import { createHash } from 'node:crypto';
import { openApiV2Part } from '@postern/api';
import { once, PROTOBUF_TYPE } from '../../rest/documents.js';
import { JsonAppender } from './json-appender.js';
import { KINDS } from './merged-documents.js';

/** Gives the bytes to send for each chunk of one document. Nothing, if the last chunk shows it to be another thing. */
type Merge = (chunk: Buffer, isLast: boolean) => Buffer | undefined;

export interface OpenApiForm {
  /** What to ask the cluster for. */
  accept: string;
  type: string;
  /** Of what Postern adds. */
  digest: string;
  startMerge(): Merge;
}

const digestOf = (...parts: Buffer[]) =>
  createHash('sha256').update(Buffer.concat(parts)).digest('hex').slice(0, 16);

const forms = once((): Record<'json' | 'protobuf', OpenApiForm> => {
  const { json, protobuf } = openApiV2Part(KINDS);
  const members = new Map(
    Object.entries(json).map(([key, value]) => [key, Buffer.from(JSON.stringify(value).slice(1, -1))]),
  );
  return {
    protobuf: {
      accept: 'application/com.github.proto-openapi.spec.v2@v1.0+protobuf',
      type: PROTOBUF_TYPE,
      digest: digestOf(protobuf),
      startMerge: () => (chunk, isLast) => (isLast ? Buffer.concat([chunk, protobuf]) : chunk),
    },
    json: {
      accept: 'application/json',
      type: 'application/json',
      digest: digestOf(...members.values()),
      startMerge() {
        const appender = new JsonAppender(members);
        return (chunk, isLast) => {
          const merged = appender.convert(chunk);
          return isLast && !appender.isComplete ? undefined : merged;
        };
      },
    },
  };
});

export const openApiFormOf = (accept = '') => forms()[accept.includes('protobuf') ? 'protobuf' : 'json'];

/** It holds the cluster's own, so that the cluster can say whether a client's copy is current. It is weak because of gzip. */
export const mergedEtag = ({ digest }: OpenApiForm, ofCluster: string) =>
  `W/"${digest}-${Buffer.from(ofCluster, 'latin1').toString('hex')}"`;

/** The cluster's ETag in a client's `If-None-Match`, if Postern still adds the same. */
export function clusterEtagIn({ digest }: OpenApiForm, ifNoneMatch = ''): string | undefined {
  const hex = new RegExp(`"${digest}-([0-9a-f]+)"`).exec(ifNoneMatch)?.[1];
  const etag = Buffer.from(hex ?? '', 'hex').toString('latin1');
  return /^[!-~]+$/.test(etag) ? etag : undefined;
}
