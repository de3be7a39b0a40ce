import { isDeepStrictEqual } from 'node:util';
import {
  ClusterRole,
  Group,
  Namespace,
  Role,
  RoleBinding,
  type ApiObject,
  type Kind,
  type ObjectMeta,
} from '@postern/api';
import { sizeOf, streamName } from '@postern/event-store';
import type { InMemoryObjects, Query, Reference, Snapshot } from '@postern/event-store';
import type { Binding, Budget, Policy } from '@postern/rbac';
import type { WritableObjects } from '../rbac/writable-objects.js';

const STEPS_PER_LOADED_BYTE = 2;

/** An object as it is, and as it would be. */
export interface Edit<T = ApiObject> {
  name: string;
  namespace?: string;
  before?: T;
  after?: T;
}

/** Aborts an attempt that needs an object to be loaded. It is safe to retry: attempts read before they write. */
class NotLoadedError extends Error {
  constructor(readonly load: () => Promise<ApiObject | undefined>) {
    super('an object of the dry run has not been loaded');
  }
}

/** Retries `work` until the overlay has loaded all that it reads. */
export async function withObjects<Result>(budget: Budget, work: () => Result): Promise<Result> {
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof NotLoadedError)) throw error;
      const object = await error.load();
      budget.spend(object ? sizeOf(object) * STEPS_PER_LOADED_BYTE : 0);
    }
  }
}

interface BaseState {
  view: InMemoryObjects;
  snapshot: Pick<Snapshot, 'get' | 'rows'>;
  policy: Policy;
  now: number;
}

/** A dry run's changes, in memory on top of the stored objects, with the policy that they would produce. */
export class Overlay implements WritableObjects {
  readonly policy: Policy;
  readonly now: number;
  private readonly edits = new Map<string, Edit & { kind: Kind }>();
  private readonly loaded = new Map<string, ApiObject | undefined>();
  private readonly values = new Map<string, unknown>();
  /** By deleted project, the bindings that were removed with it. */
  private readonly emptied = new Map<string, Binding[]>();

  constructor(private readonly base: BaseState) {
    this.policy = base.policy.fork();
    this.now = base.now;
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined {
    if (namespace && this.emptied.has(namespace)) return undefined;
    const edit = this.edits.get(streamName(kind.kind, name, namespace));
    return (edit ? edit.after : this.stored(kind, name, namespace)) as T | undefined;
  }

  list<T extends ApiObject>(kind: Kind<T>): T[] {
    const untouched = this.base.view
      .list(kind)
      .filter(({ metadata }) => !this.edits.has(streamName(kind.kind, metadata.name)));
    return [...untouched, ...this.editsOf(kind).flatMap(({ after }) => after ?? [])];
  }

  find<T extends ApiObject, Row extends Reference>(query: Query<T, Row>): Row[] {
    const { table, namespace, filters } = query;
    const key = JSON.stringify([table.name, namespace, filters]);
    const untouched = this.prepared(key, () => this.base.snapshot.rows(query)).filter(
      (row) => !this.isEdited(table.kind, row.name, row.namespace),
    );
    const edited = this.editsOf(table.kind)
      .flatMap(({ after }) => after ?? [])
      .filter((object) => (namespace ?? object.metadata.namespace) === object.metadata.namespace)
      .filter(query.matches);
    return [...untouched, ...edited.map((object) => table.rowOf(object))];
  }

  hasRoom<T extends ApiObject>(query: Query<T>, limit: number): boolean {
    return this.find(query).length < limit;
  }

  prepared<T>(key: string, make: () => Promise<T>): T {
    if (this.values.has(key)) return this.values.get(key) as T;
    throw new NotLoadedError(async () => void this.values.set(key, await make()));
  }

  isEdited(kind: Kind, name: string, namespace?: string): boolean {
    return this.edits.has(streamName(kind.kind, name, namespace));
  }

  /** Whether the project exists only in this dry run. */
  isNewProject(name: string): boolean {
    return this.isEdited(Namespace, name) && !this.stored(Namespace, name);
  }

  put<T extends ApiObject>(kind: Kind<T>, given: T): T {
    const object = JSON.parse(JSON.stringify(given)) as T;
    const { name, namespace } = object.metadata;
    const current = this.get(kind, name, namespace);
    if (current && isDeepStrictEqual(object, current)) return current;
    // A real write would get a new version, so a manifest that names the old one no longer fits.
    delete object.metadata.resourceVersion;
    this.recordEdit(kind, object.metadata, object);
    this.policy.put(object);
    return object;
  }

  delete(kind: Kind, { metadata }: Pick<ApiObject, 'metadata'>): void {
    this.recordEdit(kind, metadata);
    this.policy.remove({ kind: kind.kind, metadata });
  }

  /** Removes a project's bindings, without loading them. Its roles then grant nothing. */
  empty(project: string): void {
    const bindings = this.policy.bindingsIn(project).values().flat();
    for (const binding of bindings) this.policy.remove(binding);
    this.emptied.set(project, bindings);
  }

  /** The bindings that `empty` has removed. */
  get emptiedBindings(): Binding[] {
    return [...this.emptied.values()].flat();
  }

  editsOf<T extends ApiObject>(kind: Kind<T>): Edit<T>[] {
    return [...this.edits.values()].filter((edit) => edit.kind === kind) as Edit<T>[];
  }

  private recordEdit(kind: Kind, { name, namespace }: ObjectMeta, after?: ApiObject): void {
    const before = this.stored(kind, name, namespace);
    this.edits.set(streamName(kind.kind, name, namespace), { kind, name, namespace, before, after });
  }

  private stored(kind: Kind, name: string, namespace?: string): ApiObject | undefined {
    const { view, snapshot, policy } = this.base;
    if (kind === ClusterRole || kind === Group) return view.get(kind, name);
    if (kind === RoleBinding && !policy.binding(name, namespace)) return undefined;
    if (kind === Role && !policy.role({ kind: Role.kind, name }, namespace)) return undefined;
    const stream = streamName(kind.kind, name, namespace);
    if (this.loaded.has(stream)) return this.loaded.get(stream);
    throw new NotLoadedError(async () => {
      const object = await snapshot.get(kind, name, namespace);
      this.loaded.set(stream, object);
      return object;
    });
  }
}
