import type { ApiObject, Kind } from '@postern/api';
import { ObjectSet } from './object-set.js';

/** State that objects are put into and removed from by name. `put` also replaces. */
export interface IndexState {
  put(object: ApiObject): void;
  remove(object: ApiObject): void;
}

/** A part of the decision index. At a start it is given its tables' summaries, where they have them. */
export interface MemoryIndex<State extends IndexState = IndexState> {
  kinds: readonly Kind[];
  create(): State;
}

export interface MemoryDefinition {
  /** Kinds outside projects whose whole objects are kept. */
  inMemory: readonly Kind[];
  indexes: readonly MemoryIndex[];
}

/** All that a service keeps of the log's objects for as long as they live. */
export class Memory {
  readonly objects: ObjectSet;
  private readonly states: Map<MemoryIndex, IndexState>;
  private readonly byKind = new Map<string, IndexState[]>();

  constructor({ inMemory, indexes }: MemoryDefinition) {
    this.objects = new ObjectSet(inMemory);
    this.states = new Map(indexes.map((index) => [index, index.create()]));
    const add = (kinds: readonly Kind[], state: IndexState) => {
      for (const { kind } of kinds) this.byKind.set(kind, [...(this.byKind.get(kind) ?? []), state]);
    };
    add(inMemory, this.objects);
    for (const [{ kinds }, state] of this.states) add(kinds, state);
  }

  stateOf<State extends IndexState>(index: MemoryIndex<State>): State {
    const state = this.states.get(index);
    if (!state) throw new Error('this service does not keep that index');
    return state as State;
  }

  needs({ kind }: Kind): boolean {
    return this.byKind.has(kind);
  }

  apply(change: 'put' | 'remove', object: ApiObject): void {
    for (const state of this.byKind.get(object.kind) ?? []) state[change](object);
  }
}
