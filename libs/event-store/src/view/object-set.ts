import type { ApiObject } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';

type ByName = Map<string, ApiObject>;

/** Objects by kind, namespace and name. */
export class ObjectSet {
  private readonly kinds = new Map<string, Map<string, ByName>>();

  get(kind: string, name: string, namespace = ''): ApiObject | undefined {
    return this.kinds.get(kind)?.get(namespace)?.get(name);
  }

  list(kind: string, namespace?: string): ApiObject[] {
    const namespaces = this.kinds.get(kind);
    if (namespace !== undefined) return [...(namespaces?.get(namespace)?.values() ?? [])];
    return [...(namespaces?.values() ?? [])].flatMap((names) => [...names.values()]);
  }

  put(object: ApiObject): void {
    const { name, namespace = '' } = object.metadata;
    const namespaces = this.kinds.get(object.kind) ?? new Map<string, ByName>();
    const names = namespaces.get(namespace) ?? new Map<string, ApiObject>();
    this.kinds.set(object.kind, namespaces.set(namespace, names.set(name, object)));
  }

  /** Returns the object that the event replaces or deletes. */
  apply({ data: { change, object } }: PosternEvent): ApiObject | undefined {
    const { name, namespace = '' } = object.metadata;
    const previous = this.get(object.kind, name, namespace);
    if (change === 'deleted') this.delete(object.kind, name, namespace);
    else this.put(object);
    return previous;
  }

  private delete(kind: string, name: string, namespace: string): void {
    const namespaces = this.kinds.get(kind);
    const names = namespaces?.get(namespace);
    if (names?.delete(name) && names.size === 0) namespaces?.delete(namespace);
  }
}
