import { unavailable, type ApiObject, type Kind } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import type { Logger } from '@postern/runtime';
import { START, type Cursor } from '../log/cursor.js';
import type { Page } from '../log/event-log.js';
import { ObjectCache } from '../reading/object-cache.js';
import { refuseInDecider } from './decider-guard.js';
import type { Derived, Memory, MemoryDefinition, MemoryIndex } from './memory.js';
import type { Index } from './object-index.js';
import type { HeldObjects } from './object-set.js';

/** Objects in their stored form, without secret fields. They are shared: never change one. */
export interface ObjectReader {
  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined;
  /** Only of a kind that is held in memory. In no particular order. */
  list<T extends ApiObject>(kind: Kind<T>): T[];
}

export interface ViewListener {
  /** The view has moved by whole appends. The list is empty if none of them was of its kinds. */
  applied(events: readonly PosternEvent[]): void;
  /** The view was loaded anew, as after a restore. */
  replaced(): void;
}

export interface ViewDefinition extends MemoryDefinition {
  /** The kinds whose events the service follows. */
  kinds: readonly Kind[];
  /** Those of them that are cached as they change, because they are likely to be read next. */
  cachedOnWrite: readonly Kind[];
  cacheBytes: number;
}

/** A service's place in the log, with what it has in memory as of that place. */
export class View implements HeldObjects {
  cursor: Cursor = START;
  readonly kindNames: readonly string[];
  /** Unset until it is loaded, and after an event that it could not take. */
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

  holds(kind: Kind): boolean {
    return this.definition.held.includes(kind);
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

  /** Lends out the held objects as they are now. */
  withSnapshot<Result>(use: (snapshot: HeldObjects) => Promise<Result>): Promise<Result> {
    return this.current().objects.withSnapshot(use);
  }

  /** Ask at each use: after a restore the state is another. */
  index<State extends Derived>(index: MemoryIndex<State>): State {
    return this.current().stateOf(index);
  }

  /** Gives the cache of this log, for the kinds whose events it is told of. */
  caches(): (kind: Kind) => ObjectCache | undefined {
    refuseInDecider();
    const { cache, kindNames } = this;
    return ({ kind }) => (kindNames.includes(kind) ? cache : undefined);
  }

  /** Returns what unsubscribes. */
  subscribe(listener: ViewListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  apply({ events: all, cursor }: Page): void {
    const events = all.filter(({ data }) => this.kindNames.includes(data.object.kind));
    const { memory } = this;
    // Half-updated state must not answer. If an event throws, the next barrier loads it anew.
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
    refuseInDecider();
    if (!this.memory) throw unavailable('this replica is loading its state');
    return this.memory;
  }
}
