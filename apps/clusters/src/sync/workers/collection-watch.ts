import { setTimeout as sleep } from 'node:timers/promises';
import { isKubernetesError } from '../../connection/errors.js';
import type { Target } from '../reconcile/changes.js';
import { metadataOnly } from '../reconcile/listing.js';
import type { ClusterObject } from '../rules/cluster-object.js';

const RETRY_MS = 1_000;
const MAX_RETRY_MS = 10_000;
/** A watch that has run for this long has connected and was not refused. */
const ESTABLISHED_MS = 4_000;

interface WatchListener {
  /** Otherwise it gets only their metadata. */
  needsWholeObjects: boolean;
  changed(object: ClusterObject, isDeleted: boolean): void;
  /** Changes from before now may have been missed. */
  restarted(): void;
  /** Why changes are not seen now. Without an error, they are seen again. */
  failing(error?: unknown): void;
}

/** Follows a collection's objects until the target's signal aborts. */
export async function watchCollection(target: Target, collection: string, listener: WatchListener) {
  const { client, signal } = target;
  let version: string | undefined;
  let failures = 0;
  const established = () => {
    if (failures > 0) listener.failing();
    failures = 0;
  };
  while (!signal.aborted) {
    let timer: NodeJS.Timeout | undefined;
    try {
      if (version === undefined) {
        const options = { accept: metadataOnly('PartialObjectMetadataList'), signal };
        const list = await client.request<ClusterObject>('GET', `${collection}?limit=1`, options);
        version = list.metadata.resourceVersion;
        listener.restarted();
      }
      timer = setTimeout(established, ESTABLISHED_MS).unref();
      const query = { resourceVersion: version, allowWatchBookmarks: 'true' };
      const accept = listener.needsWholeObjects ? undefined : metadataOnly('PartialObjectMetadata');
      for await (const { type, object } of client.watch<ClusterObject>(collection, query, signal, accept)) {
        established();
        version = object.metadata.resourceVersion;
        if (type !== 'BOOKMARK') listener.changed(object, type === 'DELETED');
      }
    } catch (error) {
      // The cluster may have been restored or replaced, and its versions with it.
      if (isKubernetesError(error)) version = undefined;
      // One failure is usual: a version expires, or a load balancer drops the connection.
      if (failures++ > 0 && !target.signal.aborted) listener.failing(error);
    }
    clearTimeout(timer);
    await sleep(Math.min(RETRY_MS * Math.max(1, failures), MAX_RETRY_MS), undefined, { ref: false });
  }
}
