import type { ApiObject, Kind } from '@postern/api';
import type { AppliedEvent, Index, ObjectReader } from '@postern/event-store';

const keyOf = (name: string, namespace = '') => `${namespace}/${name}`;

/** A view's objects as they were when this was made, provided that it is told of every event since. */
export class ViewSnapshot implements ObjectReader {
  /** By kind: what the objects that have changed were before. */
  private readonly former = new Map<string, Map<string, ApiObject | undefined>>();
  private readonly formerKeys = new Map<Index, Map<ApiObject, ReadonlySet<string>>>();

  constructor(private readonly view: ObjectReader) {}

  undo(events: readonly AppliedEvent[]): void {
    for (const { event, previous } of events) {
      const { kind, metadata } = event.data.object;
      const key = keyOf(metadata.name, metadata.namespace);
      const former = this.former.get(kind) ?? new Map<string, ApiObject | undefined>();
      if (!former.has(key)) this.former.set(kind, former.set(key, previous));
    }
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined {
    const former = this.former.get(kind.kind);
    const key = keyOf(name, namespace);
    return former?.has(key) ? (former.get(key) as T | undefined) : this.view.get(kind, name, namespace);
  }

  list<T extends ApiObject>(kind: Kind<T>, namespace?: string): T[] {
    const isInside = ({ metadata }: T) => namespace === undefined || (metadata.namespace ?? '') === namespace;
    return this.asBefore(kind, this.view.list(kind, namespace), isInside);
  }

  find<T extends ApiObject>(index: Index<T>, key: string): T[] {
    const known = this.formerKeys.get(index) ?? new Map<ApiObject, ReadonlySet<string>>();
    this.formerKeys.set(index, known);
    return this.asBefore(index.kind, this.view.find(index, key), (object) => {
      const keys = known.get(object) ?? new Set(index.keys(object));
      known.set(object, keys);
      return keys.has(key);
    });
  }

  private asBefore<T extends ApiObject>(kind: Kind<T>, current: T[], belonged: (object: T) => boolean): T[] {
    const former = this.former.get(kind.kind) as Map<string, T | undefined> | undefined;
    if (!former) return current;
    return [
      ...current.filter(({ metadata }) => !former.has(keyOf(metadata.name, metadata.namespace))),
      ...[...former.values()].filter((object): object is T => object !== undefined && belonged(object)),
    ];
  }
}
