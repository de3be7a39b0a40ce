import type { ApiObject } from '@postern/api';
import { isPermanentError } from './api-error.js';

export interface WatchEvent<T> {
  type: 'ADDED' | 'MODIFIED' | 'DELETED';
  object: T;
}

export interface Source<T> {
  list(): Promise<{ items: T[]; resourceVersion: string }>;
  /** Resolves when the watch has ended, for whatever reason. */
  watch(from: string, onEvent: (event: WatchEvent<T>) => void, signal: AbortSignal): Promise<void>;
}

export interface Snapshot<T> {
  /** Sorted by name. Unset until the first list, and after a permanent error. */
  items?: readonly T[];
  /** If there are items too, they may be out of date. */
  error?: Error;
}

const BATCH_MS = 100;
const MIN_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 10_000;

const byName = (a: ApiObject, b: ApiObject) => (a.metadata.name < b.metadata.name ? -1 : 1);

/**
 * A list that a watch keeps current. A browser cannot tell why a WebSocket was rejected, so whenever the watch
 * closes, the list is fetched again, and that response gives the reason.
 */
export class LiveList<T extends ApiObject> {
  snapshot: Snapshot<T> = {};
  private objects = new Map<string, T>();
  private abortController?: AbortController;
  private batch?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly source: Source<T>,
    private readonly onChange: () => void,
  ) {}

  start(): void {
    this.stop();
    this.abortController = new AbortController();
    if (!this.snapshot.items) this.publish({});
    void this.run(this.abortController.signal);
  }

  stop(): void {
    this.abortController?.abort();
    this.cancelBatch();
  }

  private async run(signal: AbortSignal): Promise<void> {
    let backoff = MIN_BACKOFF_MS;
    while (!signal.aborted) {
      const start = Date.now();
      await this.listAndWatch(signal).catch((error: unknown) => this.fail(error as Error, signal));
      backoff = Date.now() - start > MAX_BACKOFF_MS ? MIN_BACKOFF_MS : Math.min(backoff * 2, MAX_BACKOFF_MS);
      await new Promise((resolve) => setTimeout(resolve, backoff));
    }
  }

  private async listAndWatch(signal: AbortSignal): Promise<void> {
    const { items, resourceVersion } = await this.source.list();
    if (signal.aborted) return;
    this.objects = new Map(items.map((item) => [item.metadata.name, item]));
    this.publishObjects();
    await this.source.watch(resourceVersion, (event) => this.apply(event), signal);
  }

  private fail(error: Error, signal: AbortSignal): void {
    if (signal.aborted) return;
    if (isPermanentError(error)) this.stop();
    this.publish({ error, items: isPermanentError(error) ? undefined : this.snapshot.items });
  }

  private apply({ type, object }: WatchEvent<T>): void {
    if (type === 'DELETED') this.objects.delete(object.metadata.name);
    else this.objects.set(object.metadata.name, object);
    this.batch ??= setTimeout(() => this.publishObjects(), BATCH_MS);
  }

  private publishObjects(): void {
    this.cancelBatch();
    this.publish({ items: [...this.objects.values()].sort(byName) });
  }

  private cancelBatch(): void {
    clearTimeout(this.batch);
    this.batch = undefined;
  }

  private publish(snapshot: Snapshot<T>): void {
    this.snapshot = snapshot;
    this.onChange();
  }
}
