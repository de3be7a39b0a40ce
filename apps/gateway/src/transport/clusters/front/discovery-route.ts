import { Injectable } from '@nestjs/common';
import type { Cluster } from '@postern/api';
import { View } from '@postern/event-store';
import { timeSlices } from '@postern/flow-control';
import { LRUCache } from 'lru-cache';
import { requireCluster } from '../../../storage/require-cluster.js';
import { Authorizer } from '../../../authorization/authorizer.js';
import type { Call } from '../../../request/call.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import { requireReadable, sendDocument, type Document } from '../../rest/documents.js';
import { ClusterProxy } from '../proxy/cluster-proxy.js';
import type { ClusterRequest } from '../proxy/cluster-request.js';
import { readAnswer } from './cluster-answers.js';
import { mergedFormOf, posternDocumentAt, type MergedForm } from './merged-documents.js';

const CACHE_BYTES = 32 * 1024 * 1024;
/** A document also keeps its compressed and YAML forms, once they are asked for. */
const BYTES_PER_BYTE = 3;

interface Merged {
  /** The cluster's own, for the document before the merge. */
  etag: string;
  document: Document;
}

/** Serves the documents of a cluster's context that mention Postern's groups. */
@Injectable()
export class DiscoveryRoute {
  private readonly merged = new LRUCache<string, Merged>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ document }) => document.content.length * BYTES_PER_BYTE,
  });

  constructor(
    private readonly pipeline: Pipeline,
    private readonly authorizer: Authorizer,
    private readonly view: View,
    private readonly proxy: ClusterProxy,
  ) {}

  /** For a document about one of Postern's groups. */
  serveOwn(request: ClusterRequest, path: string): Promise<unknown> {
    const { method, headers } = request.incoming.request;
    return this.serve(request, () => requireReadable(posternDocumentAt(path, headers.accept), method));
  }

  /**
   * It fails while the cluster is unreachable. Clients keep discovery for hours, and with Postern's groups alone,
   * `oc delete rolebinding` would delete one of Postern's.
   */
  serveMerged(request: ClusterRequest, path: string): Promise<unknown> {
    const { method, headers } = request.incoming.request;
    return this.serve(request, async (call, cluster) => {
      const form = requireReadable(mergedFormOf(path, headers.accept), method);
      const key = `${cluster.metadata.uid ?? ''} ${path} ${form.accept}`;
      const document = await this.load(call, request, { ...form, path, key });
      if (form.isYaml) await timeSlices.next(call.share);
      return form.isYaml ? document.asYaml() : document;
    });
  }

  private serve(
    request: ClusterRequest,
    find: (call: Call, cluster: Cluster) => Promise<Document> | Document,
  ): Promise<unknown> {
    const { incoming, reply, attributes } = request;
    return this.pipeline.run(incoming, {
      handle: (call) => {
        this.authorizer.require(call.caller.user, attributes);
        return find(call, requireCluster(this.view, request.cluster));
      },
      send: (document) => sendDocument(reply, document, incoming.request.headers),
    });
  }

  /** Each caller asks the cluster. A shared request would wait in one caller's queue, and make everyone wait with it. */
  private async load(
    call: Call,
    request: ClusterRequest,
    { accept, merge, path, key }: MergedForm & { path: string; key: string },
  ): Promise<Document> {
    const known = this.merged.get(key);
    const fetched = await this.proxy.fetch(call, request, {
      method: 'GET',
      url: path,
      headers: { accept, ...(known && { 'if-none-match': known.etag }) },
    });
    if (known && fetched.status === 304) return known.document;
    const document = readAnswer(request.cluster, fetched, merge);
    const { etag } = fetched.headers;
    if (etag) this.merged.set(key, { etag, document });
    return document;
  }
}
