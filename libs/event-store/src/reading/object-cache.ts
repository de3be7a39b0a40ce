import type { ApiObject } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { LRUCache } from 'lru-cache';
import { sizeOf } from '../log/object-size.js';

/** Larger objects have a cache of their own, so that a few of them cannot push out all the credentials. */
const SMALL_BYTES = 8 * 1024;
const LARGE_CACHE_BYTES = 4 * 1024 * 1024;
const ENTRY_BYTES = 200;

/** What an object has been since a position: `object`, or absent. */
export interface Version {
  since: number;
  object: ApiObject | undefined;
}

/** Only that the object has changed at `since`. */
type Entry = Version | { since: number };

const weightOf = (entry: Entry, stream: string) =>
  ENTRY_BYTES + stream.length + ('object' in entry && entry.object ? sizeOf(entry.object) : 0);

/** The latest version of recently used objects. It is told of each event before any reader can know of it. */
export class ObjectCache {
  private readonly entries: LRUCache<string, Entry>;
  private readonly large = new LRUCache<string, Version>({
    maxSize: LARGE_CACHE_BYTES,
    sizeCalculation: weightOf,
  });

  /** Up to position `forgottenUpTo` an object may have changed without an entry that says so. */
  constructor(
    private forgottenUpTo: number,
    maxSize: number,
  ) {
    this.entries = new LRUCache<string, Entry>({
      maxSize,
      sizeCalculation: weightOf,
      dispose: ({ since }, _, reason) => {
        if (reason === 'evict') this.forgottenUpTo = Math.max(this.forgottenUpTo, since);
      },
    });
  }

  /** The version at a position, if that is the cached one. */
  get(stream: string, position: number): Version | undefined {
    const entry = this.entries.get(stream);
    const version = entry && 'object' in entry ? entry : this.large.get(stream);
    return version && version.since <= position ? version : undefined;
  }

  /** With `keep`, the new version is cached even if the old one was not. */
  apply({ subject, data: { position, change, object } }: PosternEvent, keep: boolean): void {
    this.large.delete(subject);
    const isKept = (keep || this.entries.has(subject)) && sizeOf(object) <= SMALL_BYTES;
    if (change === 'deleted') this.entries.set(subject, { since: position, object: undefined });
    else this.entries.set(subject, isKept ? { since: position, object } : { since: position });
  }

  /** Keeps what was read at a position, unless the object may have changed since. */
  fill(stream: string, position: number, version: Version): void {
    if ((this.entries.peek(stream)?.since ?? this.forgottenUpTo) > position) return;
    const isSmall = !version.object || sizeOf(version.object) <= SMALL_BYTES;
    (isSmall ? this.entries : this.large).set(stream, version);
  }
}
