import type { ApiObject, Kind } from '@postern/api';

/** A way to find objects other than by name. Declare it once, as a constant: a view builds it on first use. */
export interface Index<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  keys(object: T): readonly string[];
  /** The only namespace whose objects can have this key, if there is one. */
  namespaceOf?(key: string): string;
}

export const indexOn = <T extends ApiObject>(
  kind: Kind<T>,
  keys: (object: T) => readonly string[],
  namespaceOf?: (key: string) => string,
): Index<T> => ({
  kind,
  keys,
  namespaceOf,
});

/** State that is kept in step with a view's objects. An update is a `remove` and then a `put`. */
export interface Derived<T> {
  put(object: T): void;
  remove(object: T): void;
}

export class IndexEntries implements Derived<ApiObject> {
  private readonly byKey = new Map<string, Set<ApiObject>>();

  constructor(private readonly index: Index) {}

  find(key: string): ApiObject[] {
    return [...(this.byKey.get(key) ?? [])];
  }

  put(object: ApiObject): void {
    for (const key of this.index.keys(object))
      this.byKey.set(key, (this.byKey.get(key) ?? new Set()).add(object));
  }

  remove(object: ApiObject): void {
    for (const key of this.index.keys(object)) {
      const objects = this.byKey.get(key);
      if (objects?.delete(object) && objects.size === 0) this.byKey.delete(key);
    }
  }
}
