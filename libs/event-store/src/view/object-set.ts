import type { ApiObject, Kind } from '@postern/api';
import { IndexEntries, type Index } from './object-index.js';

/** Reads the kinds that are kept in memory. */
export interface InMemoryObjects {
  get<T extends ApiObject>(kind: Kind<T>, name: string): T | undefined;
  /** In no particular order. */
  list<T extends ApiObject>(kind: Kind<T>): T[];
  find<T extends ApiObject>(index: Index<T>, key: string): T[];
}

/** Whole objects of kinds that belong to no project. */
export class ObjectSet implements InMemoryObjects {
  private readonly kinds: Map<string, Map<string, ApiObject>>;
  private readonly indexes = new Map<Index, IndexEntries>();
  private readonly snapshots = new Set<ObjectSetSnapshot>();

  constructor(kinds: readonly Kind[]) {
    this.kinds = new Map(kinds.map(({ kind }) => [kind, new Map<string, ApiObject>()]));
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string): T | undefined {
    return this.ofKind(kind).get(name) as T | undefined;
  }

  list<T extends ApiObject>(kind: Kind<T>): T[] {
    return [...this.ofKind(kind).values()] as T[];
  }

  find<T extends ApiObject>(index: Index<T>, key: string): T[] {
    let entries = this.indexes.get(index);
    if (!entries) {
      entries = new IndexEntries(index);
      for (const object of this.list(index.kind)) entries.put(object);
      this.indexes.set(index, entries);
    }
    return entries.find(key) as T[];
  }

  put(object: ApiObject): void {
    this.remove(object);
    this.ofKind(object).set(object.metadata.name, object);
    for (const entries of this.indexesOf(object)) entries.put(object);
  }

  remove(object: ApiObject): void {
    const { name } = object.metadata;
    const previous = this.ofKind(object).get(name);
    for (const snapshot of this.snapshots) snapshot.keep(object.kind, name, previous);
    this.ofKind(object).delete(name);
    if (previous) for (const entries of this.indexesOf(object)) entries.remove(previous);
  }

  /** Runs `use` on a snapshot of the objects. Nothing is copied. */
  async withSnapshot<Result>(use: (snapshot: InMemoryObjects) => Promise<Result>): Promise<Result> {
    const snapshot = new ObjectSetSnapshot(this);
    this.snapshots.add(snapshot);
    try {
      return await use(snapshot);
    } finally {
      this.snapshots.delete(snapshot);
    }
  }

  private indexesOf({ kind }: ApiObject): IndexEntries[] {
    return [...this.indexes].flatMap(([index, entries]) => (index.kind.kind === kind ? entries : []));
  }

  /** Reading another kind would find nothing, which can look like permission. */
  private ofKind({ kind }: { kind: string }): Map<string, ApiObject> {
    const objects = this.kinds.get(kind);
    if (!objects) throw new Error(`this service does not hold ${kind} in memory`);
    return objects;
  }
}

class ObjectSetSnapshot implements InMemoryObjects {
  /** By kind and name: what the objects that have changed were before. */
  private readonly former = new Map<string, Map<string, ApiObject | undefined>>();
  private readonly formerEntries = new Map<Index, IndexEntries>();

  constructor(private readonly live: InMemoryObjects) {}

  keep(kind: string, name: string, previous: ApiObject | undefined): void {
    const former = this.former.get(kind) ?? new Map<string, ApiObject | undefined>();
    if (former.has(name)) return;
    this.former.set(kind, former.set(name, previous));
    for (const [index, entries] of this.formerEntries)
      if (previous && index.kind.kind === kind) entries.put(previous);
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string): T | undefined {
    const former = this.former.get(kind.kind);
    return former?.has(name) ? (former.get(name) as T | undefined) : this.live.get(kind, name);
  }

  list<T extends ApiObject>(kind: Kind<T>): T[] {
    return [...this.unchanged(this.live.list(kind)), ...this.changed(kind)];
  }

  find<T extends ApiObject>(index: Index<T>, key: string): T[] {
    let entries = this.formerEntries.get(index);
    if (!entries) {
      this.formerEntries.set(index, (entries = new IndexEntries(index)));
      for (const object of this.changed(index.kind)) entries.put(object);
    }
    return [...this.unchanged(this.live.find(index, key)), ...(entries.find(key) as T[])];
  }

  private unchanged<T extends ApiObject>(objects: T[]): T[] {
    return objects.filter(({ kind, metadata }) => !this.former.get(kind)?.has(metadata.name));
  }

  private changed<T extends ApiObject>({ kind }: Kind<T>): T[] {
    return [...(this.former.get(kind)?.values() ?? [])].filter((object) => object !== undefined) as T[];
  }
}
