import { isDeepStrictEqual } from 'node:util';
import type { ApiObject, Kind } from '@postern/api';
import type { ObjectReader } from '@postern/event-store';
import type { Policy } from '@postern/rbac';
import type { Edits } from '../rbac/edits.js';

/** An object as it is, and as it would be. */
export interface Edit<T extends ApiObject = ApiObject> {
  before?: T;
  after?: T;
}

const keyOf = (kind: Kind, name: string, namespace = '') => `${kind.kind}/${namespace}/${name}`;

/** Changes that are only tried, with the policy that they would give. It is void once the view moves. */
export class Draft implements Edits {
  readonly policy: Policy;
  private readonly edits = new Map<string, Edit & { kind: Kind }>();

  constructor(
    private readonly view: ObjectReader,
    current: Policy,
  ) {
    this.policy = current.fork();
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined {
    const edit = this.edits.get(keyOf(kind, name, namespace));
    return edit ? (edit.after as T | undefined) : this.view.get(kind, name, namespace);
  }

  list<T extends ApiObject>(kind: Kind<T>, namespace?: string): T[] {
    const untouched = this.view
      .list(kind, namespace)
      .filter(({ metadata }) => !this.edits.has(keyOf(kind, metadata.name, metadata.namespace)));
    const edited = this.editsOf(kind).flatMap(({ after }) => after ?? []);
    return [
      ...untouched,
      ...edited.filter(({ metadata }) => [undefined, metadata.namespace].includes(namespace)),
    ];
  }

  put<T extends ApiObject>(kind: Kind<T>, given: T): T {
    const object = JSON.parse(JSON.stringify(given)) as T;
    const { name, namespace } = object.metadata;
    const current = this.get(kind, name, namespace);
    if (current && isDeepStrictEqual(object, current)) return current;
    this.edits.set(keyOf(kind, name, namespace), {
      kind,
      before: this.view.get(kind, name, namespace),
      after: object,
    });
    this.policy.put(object);
    return object;
  }

  delete(kind: Kind, { metadata }: Pick<ApiObject, 'metadata'>): void {
    const { name, namespace } = metadata;
    this.edits.set(keyOf(kind, name, namespace), { kind, before: this.view.get(kind, name, namespace) });
    this.policy.remove({ kind: kind.kind, metadata });
  }

  editsOf<T extends ApiObject>(kind: Kind<T>): Edit<T>[] {
    return [...this.edits.values()].filter((edit) => edit.kind === kind) as Edit<T>[];
  }
}
