import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import { timeSlices, type Share } from '@postern/flow-control';
import { Authorizer } from '../../../authorization/authorizer.js';
import { chunksOf, readBody } from '../../../dispatch/clusters/response-body.js';
import { sendFragments } from '../../http/replies.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import { acceptsGzip } from '../../rest/accept.js';
import { REVALIDATED, requireReadable } from '../../rest/documents.js';
import { ClusterProxy } from '../proxy/cluster-proxy.js';
import type { ClusterRequest } from '../proxy/cluster-request.js';
import { requireSuccess, unreadable } from './cluster-answers.js';
import { clusterEtagIn, mergedEtag, openApiFormOf, type OpenApiForm } from './merged-openapi-v2.js';

export const OPENAPI_V2_PATH = '/openapi/v2';
const FRAGMENT_BYTES = 64 * 1024;

/** Streams a cluster's OpenAPI v2 with Postern's kinds, no faster than the client reads it. */
@Injectable()
export class OpenApiRoute {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly authorizer: Authorizer,
    private readonly proxy: ClusterProxy,
  ) {}

  serve(request: ClusterRequest): Promise<unknown> {
    const { method, headers } = request.incoming.request;
    return this.pipeline.run(request.incoming, {
      handle: async (call) => {
        this.authorizer.require(call.caller.user, request.attributes);
        const form = requireReadable(openApiFormOf(headers.accept), method);
        const known = clusterEtagIn(form, headers['if-none-match']);
        const forwarded = await this.proxy.open(call, request, {
          method: 'GET',
          url: OPENAPI_V2_PATH,
          headers: { accept: form.accept, 'if-none-match': known },
        });
        return { forwarded, form, share: call.share };
      },
      send: ({ forwarded: { message, exchange }, form, share }) =>
        relay(request, message, form, share).finally(() => exchange.end()),
    });
  }
}

async function relay(request: ClusterRequest, message: IncomingMessage, form: OpenApiForm, share: Share) {
  const { cluster, incoming, reply } = request;
  const { etag } = message.headers;
  const cacheHeaders = etag ? { ...REVALIDATED, etag: mergedEtag(form, etag) } : {};
  if (message.statusCode === 304) {
    // Only a response that has been read leaves its connection open.
    await readBody(message, 0);
    return void reply.headers(cacheHeaders).code(304).send();
  }
  requireSuccess(cluster, message.statusCode);

  async function* fragments() {
    const merge = form.startMerge();
    for await (const { bytes, isLast } of chunksOf(message, FRAGMENT_BYTES)) {
      if (timeSlices.isOver()) await timeSlices.next(share);
      const text = merge(bytes, isLast);
      if (!text) throw unreadable(cluster);
      // No sooner, or a client would keep an error under the document's ETag.
      if (!reply.raw.headersSent) reply.headers(cacheHeaders);
      yield { text, isLast };
    }
  }
  const gzipShare = acceptsGzip(incoming.request.headers['accept-encoding']) ? share : undefined;
  await sendFragments(reply, 200, fragments(), { format: 'json', type: form.type, gzipShare });
}
