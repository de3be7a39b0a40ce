import { Injectable } from '@nestjs/common';
import type { PosternEvent } from '@postern/contracts';
import { EventStore, sizeOf, type Transition } from '@postern/event-store';
import { LRUCache } from 'lru-cache';

const KEPT_BYTES = 8 * 1024 * 1024;

/** Finds what an update replaced, once for all the watchers whose selectors need to know. */
@Injectable()
export class TransitionCache {
  private readonly recent = new LRUCache<PosternEvent, Transition>({
    maxSize: KEPT_BYTES,
    sizeCalculation: ({ event, previous }) => sizeOf(event.data.object) + (previous ? sizeOf(previous) : 0),
    fetchMethod: async (event) => ({ event, previous: await this.store.objectBefore(event) }),
    ignoreFetchAbort: true,
  });

  constructor(private readonly store: EventStore) {}

  async of(event: PosternEvent): Promise<Transition> {
    return event.data.change === 'updated' ? this.recent.forceFetch(event) : { event, previous: undefined };
  }
}
