import type { ApiObject, Kind } from '@postern/api';

/** A way to find objects in memory other than by name. Declare it once, as a constant: it is built on first use. */
export interface Index<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  keys(object: T): readonly string[];
}

export const indexOn = <T extends ApiObject>(
  kind: Kind<T>,
  keys: (object: T) => readonly string[],
): Index<T> => ({
  kind,
  keys,
});

export class IndexEntries {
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
