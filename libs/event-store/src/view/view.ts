import { unavailable, type ApiObject, type Kind } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import type { Logger } from '@postern/runtime';
import { START, type Cursor } from '../log/cursor.js';
import type { Page } from '../log/event-log.js';
import { ObjectCache } from '../queries/object-cache.js';
import { forbidInDecider } from './decider-guard.js';
import type { IndexState, Memory, MemoryDefinition, MemoryIndex } from './memory.js';
import type { Index } from './object-index.js';
import type { InMemoryObjects } from './object-set.js';

/** Objects in their stored form, without secret fields. They are shared: never change one. */
export interface ObjectReader {
  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined;
  /** Only for a kind that is kept in memory. In no particular order. */
  list<T extends ApiObject>(kind: Kind<T>): T[];
}

interface ViewListener {
  /** The view has moved by whole appends. The list is empty if none of them was of its kinds. */
  applied(events: readonly PosternEvent[]): void;
  /** The view was reloaded, as after a restore. */
  replaced(): void;
}

export interface ViewDefinition extends MemoryDefinition {
  /** The kinds whose events the service follows. */
  kinds: readonly Kind[];
  /** Those of them that are cached as they change, because they are likely to be read next. */
  cachedOnWrite: readonly Kind[];
  cacheBytes: number;
}

/** A service's position in the log, and its in-memory state at that position. */
export class View implements InMemoryObjects {
  cursor: Cursor = START;
  readonly kindNames: readonly string[];
  /** Unset until it is loaded, and after an event that it could not apply. */
  private memory: Memory | undefined;
  private cache: ObjectCache;
  private readonly listeners = new Set<ViewListener>();

  constructor(
    readonly definition: ViewDefinition,
    private readonly logger: Logger,
  ) {
    this.kindNames = [...new Set(definition.kinds.map(({ kind }) => kind))];
    this.cache = new ObjectCache(0, definition.cacheBytes);
  }

  get position(): number {
    return this.cursor.position;
  }

  get isLoaded(): boolean {
    return this.memory !== undefined;
  }

  isInMemory(kind: Kind): boolean {
    return this.definition.inMemory.includes(kind);
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string): T | undefined {
    return this.current().objects.get(kind, name);
  }

  list<T extends ApiObject>(kind: Kind<T>): T[] {
    return this.current().objects.list(kind);
  }

  find<T extends ApiObject>(index: Index<T>, key: string): T[] {
    return this.current().objects.find(index, key);
  }

  /** Runs `use` on a snapshot of the in-memory objects. */
  withSnapshot<Result>(use: (snapshot: InMemoryObjects) => Promise<Result>): Promise<Result> {
    return this.current().objects.withSnapshot(use);
  }

  /** Do not keep the result: a restore replaces it. */
  index<State extends IndexState>(index: MemoryIndex<State>): State {
    return this.current().stateOf(index);
  }

  /** Gives the cache of this log, for the kinds that the service follows. */
  caches(): (kind: Kind) => ObjectCache | undefined {
    forbidInDecider();
    const { cache, kindNames } = this;
    return ({ kind }) => (kindNames.includes(kind) ? cache : undefined);
  }

  /** Returns a function that unsubscribes. */
  subscribe(listener: ViewListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  apply({ events: all, cursor }: Page): void {
    const events = all.filter(({ data }) => this.kindNames.includes(data.object.kind));
    const { memory } = this;
    // Half-updated state must not answer. If an event throws, the next barrier reloads it.
    this.memory = undefined;
    for (const event of events) {
      const { change, object } = event.data;
      this.cache.apply(
        event,
        this.definition.cachedOnWrite.some(({ kind }) => kind === object.kind),
      );
      memory?.apply(change === 'deleted' ? 'remove' : 'put', object);
    }
    this.memory = memory;
    this.cursor = cursor;
    this.notify((listener) => listener.applied(events));
  }

  replace(memory: Memory, cursor: Cursor): void {
    this.memory = memory;
    this.cursor = cursor;
    this.cache = new ObjectCache(cursor.position, this.definition.cacheBytes);
    this.notify((listener) => listener.replaced());
  }

  private notify(tell: (listener: ViewListener) => void): void {
    for (const listener of this.listeners) {
      try {
        tell(listener);
      } catch (err) {
        this.logger.error({ err }, 'a listener to the log failed');
      }
    }
  }

  private current(): Memory {
    forbidInDecider();
    if (!this.memory) throw unavailable('this replica is loading its state');
    return this.memory;
  }
}
