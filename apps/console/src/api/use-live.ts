import type { ApiObject } from '@postern/api';
import { useMemo, useSyncExternalStore } from 'react';
import { apiSource } from './api-source.js';
import { LiveList, type Snapshot } from './live-list.js';
import { pathOf, type Place, type Resource } from './resources.js';

// Going back to a list of thousands should not load it again.
const LINGER_MS = 30_000;
const NOTHING: Snapshot<never> = {};

/** One live list for all the components that show it. */
class SharedList<T extends ApiObject> {
  private readonly listeners = new Set<() => void>();
  private readonly list: LiveList<T>;
  private lingering?: ReturnType<typeof setTimeout>;

  constructor(path: string, selection: Record<string, string>) {
    this.list = new LiveList(apiSource<T>(path, selection), () => this.listeners.forEach((tell) => tell()));
  }

  readonly snapshot = () => this.list.snapshot;
  readonly retry = () => this.list.start();

  readonly subscribe = (listener: () => void) => {
    const isIdle = this.listeners.size === 0 && this.lingering === undefined;
    clearTimeout(this.lingering);
    this.lingering = undefined;
    this.listeners.add(listener);
    if (isIdle || this.list.snapshot.error) this.list.start();
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.lingering = setTimeout(() => this.release(), LINGER_MS);
    };
  };

  private release(): void {
    this.lingering = undefined;
    this.list.stop();
    this.list.snapshot = NOTHING;
  }
}

const shared = new Map<string, SharedList<ApiObject>>();

function sharedList(resource: Resource<unknown>, { namespace, name }: Place): SharedList<ApiObject> {
  const key = pathOf(resource, { namespace, name });
  const selection = name ? { fieldSelector: `metadata.name=${name.replace(/[\\,=]/g, '\\$&')}` } : undefined;
  const list = shared.get(key) ?? new SharedList(pathOf(resource, { namespace }), selection ?? {});
  shared.set(key, list);
  return list;
}

const DISABLED = { subscribe: () => () => undefined, snapshot: () => NOTHING, retry: () => undefined };

/** Something that is being fetched. Data beside an error is the last that was known. */
export interface Remote<T> {
  data: T | undefined;
  error: Error | null | undefined;
  refetch: () => unknown;
}

/** The objects of a collection, or with a name the one object or none, kept current by a watch. */
export function useLive<T extends ApiObject>(
  resource: Resource<T>,
  { enabled = true, ...place }: Place & { enabled?: boolean } = {},
): Remote<readonly T[]> {
  const list = enabled ? sharedList(resource, place) : DISABLED;
  const { items, error } = useSyncExternalStore(list.subscribe, list.snapshot) as Snapshot<T>;
  return useMemo(() => ({ data: items, error, refetch: list.retry }), [items, error, list]);
}
