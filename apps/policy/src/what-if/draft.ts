import { isDeepStrictEqual } from 'node:util';
import { ClusterRole, Group, Role, RoleBinding, type ApiObject, type Kind } from '@postern/api';
import { streamName, type HeldObjects, type Snapshot } from '@postern/event-store';
import type { Binding, Policy } from '@postern/rbac';
import type { Edits } from '../rbac/edits.js';

/** An object as it is, and as it would be. */
export interface Edit<T = ApiObject> {
  before?: T;
  after?: T;
}

/** Ends a try that reads an object which must first be loaded. Every try reads before it writes. */
export class NotLoaded extends Error {
  constructor(readonly load: () => Promise<ApiObject | undefined>) {
    super('an object of the draft has not been loaded');
  }
}

interface Present {
  view: HeldObjects;
  snapshot: Pick<Snapshot, 'get'>;
  policy: Policy;
}

/** Changes that are only tried, with the policy that they would give. */
export class Draft implements Edits {
  readonly policy: Policy;
  private readonly edits = new Map<string, Edit & { kind: Kind }>();
  private readonly loaded = new Map<string, ApiObject | undefined>();
  /** By project, the bindings that went with it. */
  private readonly emptied = new Map<string, Binding[]>();

  constructor(private readonly present: Present) {
    this.policy = present.policy.fork();
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined {
    if (namespace && this.emptied.has(namespace)) return undefined;
    const edit = this.edits.get(streamName(kind.kind, name, namespace));
    return (edit ? edit.after : this.stored(kind, name, namespace)) as T | undefined;
  }

  list<T extends ApiObject>(kind: Kind<T>): T[] {
    const untouched = this.present.view
      .list(kind)
      .filter(({ metadata }) => !this.edits.has(streamName(kind.kind, metadata.name)));
    return [...untouched, ...this.editsOf(kind).flatMap(({ after }) => after ?? [])];
  }

  put<T extends ApiObject>(kind: Kind<T>, given: T): T {
    const object = JSON.parse(JSON.stringify(given)) as T;
    const { name, namespace } = object.metadata;
    const current = this.get(kind, name, namespace);
    if (current && isDeepStrictEqual(object, current)) return current;
    const before = this.stored(kind, name, namespace);
    this.edits.set(streamName(kind.kind, name, namespace), { kind, before, after: object });
    this.policy.put(object);
    return object;
  }

  delete(kind: Kind, { metadata }: Pick<ApiObject, 'metadata'>): void {
    const { name, namespace } = metadata;
    this.edits.set(streamName(kind.kind, name, namespace), {
      kind,
      before: this.stored(kind, name, namespace),
    });
    this.policy.remove({ kind: kind.kind, metadata });
  }

  /** Takes away a project's bindings, without loading them. Its roles then grant nothing. */
  empty(project: string): void {
    const bindings = this.policy.bindingsIn(project).values().flat();
    for (const binding of bindings) this.policy.remove(binding);
    this.emptied.set(project, bindings);
  }

  /** The bindings that `empty` has taken away. */
  get emptiedBindings(): Binding[] {
    return [...this.emptied.values()].flat();
  }

  editsOf<T extends ApiObject>(kind: Kind<T>): Edit<T>[] {
    return [...this.edits.values()].filter((edit) => edit.kind === kind) as Edit<T>[];
  }

  private stored(kind: Kind, name: string, namespace?: string): ApiObject | undefined {
    const { view, snapshot, policy } = this.present;
    if (kind === ClusterRole || kind === Group) return view.get(kind, name);
    if (kind === RoleBinding && !policy.binding(name, namespace)) return undefined;
    if (kind === Role && !policy.role({ kind: Role.kind, name }, namespace)) return undefined;
    const stream = streamName(kind.kind, name, namespace);
    if (this.loaded.has(stream)) return this.loaded.get(stream);
    throw new NotLoaded(async () => {
      const object = await snapshot.get(kind, name, namespace);
      this.loaded.set(stream, object);
      return object;
    });
  }
}
