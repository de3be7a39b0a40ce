import type { ApiObject, Kind } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { START, type Cursor } from '../log/cursor.js';
import type { Page } from '../log/event-log.js';
import { refuseInDecider } from './decider-guard.js';
import { IndexEntries, type Derived, type Index } from './object-index.js';
import { ObjectSet } from './object-set.js';

/** Objects in their stored form, without secret fields. They are shared: never change one. */
export interface ObjectReader {
  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined;
  /** In no particular order. */
  list<T extends ApiObject>(kind: Kind<T>, namespace?: string): T[];
  find<T extends ApiObject>(index: Index<T>, key: string): T[];
}

export interface AppliedEvent {
  event: PosternEvent;
  previous: ApiObject | undefined;
}

export interface ViewListener {
  /** The view has moved by whole appends. The list is empty if none of them was of its kinds. */
  applied(events: readonly AppliedEvent[]): void;
  /** All objects were exchanged at once, as after a restore. */
  replaced(): void;
}

interface Derivation<State = Derived<ApiObject>> {
  kinds: ReadonlySet<string>;
  state?: State;
  current: () => State;
}

/** The live objects of the kinds that a service follows, in memory, at one place in the log. */
export class View implements ObjectReader {
  cursor: Cursor = START;
  readonly kindNames: readonly string[];
  private readonly kinds: ReadonlySet<Kind>;
  private objects = new ObjectSet();
  private readonly derivations: Derivation[] = [];
  private readonly indexes = new Map<Index, () => IndexEntries>();
  private readonly listeners = new Set<ViewListener>();

  constructor(kinds: readonly Kind[]) {
    this.kinds = new Set(kinds);
    this.kindNames = [...this.kinds].map(({ kind }) => kind).sort();
  }

  get position(): number {
    return this.cursor.position;
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined {
    return this.objects.get(this.followed(kind), name, namespace) as T | undefined;
  }

  list<T extends ApiObject>(kind: Kind<T>, namespace?: string): T[] {
    return this.objects.list(this.followed(kind), namespace) as T[];
  }

  find<T extends ApiObject>(index: Index<T>, key: string): T[] {
    const entries =
      this.indexes.get(index) ??
      this.derive<ApiObject, IndexEntries>([index.kind], () => new IndexEntries(index));
    this.indexes.set(index, entries);
    return entries().find(key) as T[];
  }

  /** Keeps other state in step with the view. Call the result at each use: a rebuild makes the state anew. */
  derive<T extends ApiObject, State extends Derived<T>>(
    kinds: readonly Kind<T>[],
    create: () => State,
  ): () => State {
    const derivation: Derivation<State> = {
      kinds: new Set(kinds.map((kind) => this.followed(kind))),
      current: () => {
        refuseInDecider();
        if (derivation.state) return derivation.state;
        const state = create();
        for (const kind of kinds) for (const object of this.list(kind)) state.put(object);
        return (derivation.state = state);
      },
    };
    this.derivations.push(derivation);
    return derivation.current;
  }

  /** Makes all derived state now. With many objects that takes seconds, which no request should wait for. */
  prepare(): void {
    for (const { current } of this.derivations) current();
  }

  /** Returns what unsubscribes. */
  subscribe(listener: ViewListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Resolves with whether `holds` came true in time. */
  until(holds: () => boolean, timeoutMs: number): Promise<boolean> {
    if (holds()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const finish = (held: boolean) => {
        clearTimeout(timer);
        unsubscribe();
        resolve(held);
      };
      const check = () => holds() && finish(true);
      const timer = setTimeout(finish, timeoutMs, false).unref();
      const unsubscribe = this.subscribe({ applied: check, replaced: check });
    });
  }

  apply({ events, cursor }: Page): void {
    const applied = events
      .filter(({ data }) => this.kindNames.includes(data.object.kind))
      .map((event) => ({ event, previous: this.objects.apply(event) }));
    this.cursor = cursor;
    for (const derivation of this.derivations) advance(derivation, applied);
    for (const listener of this.listeners) listener.applied(applied);
  }

  replace(objects: ObjectSet, cursor: Cursor): void {
    this.objects = objects;
    this.cursor = cursor;
    for (const derivation of this.derivations) derivation.state = undefined;
    for (const listener of this.listeners) listener.replaced();
  }

  /** Reading a kind that the service does not follow would find nothing, which can look like permission. */
  private followed(kind: Kind): string {
    refuseInDecider();
    if (!this.kinds.has(kind)) throw new Error(`this service does not follow ${kind.kind}`);
    return kind.kind;
  }
}

function advance(derivation: Derivation, applied: readonly AppliedEvent[]): void {
  const { state, kinds } = derivation;
  if (!state) return;
  try {
    for (const { event, previous } of applied) {
      const { change, object } = event.data;
      if (!kinds.has(object.kind)) continue;
      if (previous) state.remove(previous);
      if (change !== 'deleted') state.put(object);
    }
  } catch {
    // Half-updated state must not answer. Its next use builds it anew, and meets the error if it lasts.
    derivation.state = undefined;
  }
}
