import { Injectable } from '@nestjs/common';
import type { Cluster } from '@postern/api';
import { View } from '@postern/event-store';
import { timeSlices } from '@postern/flow-control';
import { LRUCache } from 'lru-cache';
import { Authorizer } from '../../../authorization/authorizer.js';
import type { Call } from '../../../request/call.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import { requireReadable, sendDocument, type Document } from '../../rest/documents.js';
import { ClusterProxy } from '../proxy/cluster-proxy.js';
import type { ClusterRequest } from '../proxy/cluster-request.js';
import { readAnswer } from './cluster-answers.js';
import { mergedFormOf, posternDocumentAt, type MergedForm } from './merged-documents.js';
import { requireCluster } from './require-cluster.js';

const MiB = 1024 * 1024;
/** OpenAPI v2 is about 3 MiB without custom resources. */
const MAX_DOCUMENT_BYTES = 32 * MiB;
const CACHE_BYTES = 64 * MiB;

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
    sizeCalculation: ({ document }) => document.content.length + document.gzipped().length,
  });
  private readonly loading = new Map<string, Promise<Document>>();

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
      const document = await this.shared(key, () => this.load(call, request, { ...form, path, key }));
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

  /** A document is the same for everyone, so callers share a load. Its failure may be the first caller's own. */
  private async shared(key: string, load: () => Promise<Document>): Promise<Document> {
    const running = this.loading.get(key);
    const loaded = running && (await running.catch(() => undefined));
    if (loaded) return loaded;
    const own = load().finally(() => this.loading.get(key) === own && this.loading.delete(key));
    this.loading.set(key, own);
    return own;
  }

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
      maxBytes: MAX_DOCUMENT_BYTES,
    });
    if (known && fetched.status === 304) return known.document;
    await timeSlices.next(call.share);
    const document = await readAnswer(request.cluster, fetched, merge).precompressed();
    const { etag } = fetched.headers;
    if (etag) this.merged.set(key, { etag, document });
    return document;
  }
}
