import { StatusError, type ApiObject, type Kind } from '@postern/api';
import type { AppliedEvent, LogReplay, View } from '@postern/event-store';

/** How far back the past is worked out. */
const MAX_EVENTS_BACK = 50_000;

const keyOf = (name: string, namespace = '') => `${namespace}/${name}`;

export const tooOld = (position: number) =>
  new StatusError('Expired', `too old resource version: ${position}; list again`);

export const tooNew = (position: number, head: number) =>
  new StatusError('Expired', `resource version ${position} is ahead of the log (${head}); list again`);

/** A view as it was at an earlier position: today's objects, with the changes since then undone. */
export class PastView {
  /** By kind and key, what each changed object was. */
  private readonly before = new Map<string, Map<string, ApiObject | undefined>>();

  private constructor(private readonly view: View) {}

  /** Calls `read` once the log has been read up to the view, before the view can move again. */
  static async read<Result>(
    { view, replay }: { view: View; replay: LogReplay },
    { position, kinds, namespace }: { position: number; kinds: readonly Kind[]; namespace?: string },
    read: (past: PastView) => Result,
  ): Promise<Result> {
    const upTo = view.position;
    if (position > upTo) throw tooNew(position, upTo);
    if (position < upTo - MAX_EVENTS_BACK) throw tooOld(position);
    const past = new PastView(view);
    const names = kinds.map(({ kind }) => kind);
    const isWanted = ({ kind, metadata }: ApiObject) =>
      names.includes(kind) && (namespace === undefined || metadata.namespace === namespace);
    const meanwhile: (readonly AppliedEvent[] | 'replaced')[] = [];
    const unsubscribe = view.subscribe({
      applied: (changes) => meanwhile.push(changes),
      replaced: () => meanwhile.push('replaced'),
    });
    try {
      for await (const page of replay.pages({ kinds: names, namespace, after: position, upTo }))
        past.undo(page);
    } finally {
      unsubscribe();
    }
    for (const changes of meanwhile) {
      if (changes === 'replaced') throw tooOld(position);
      past.undo(changes.filter(({ event }) => isWanted(event.data.object)));
    }
    return read(past);
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined {
    const changed = this.before.get(kind.kind);
    const key = keyOf(name, namespace);
    return changed?.has(key) ? (changed.get(key) as T | undefined) : this.view.get(kind, name, namespace);
  }

  list<T extends ApiObject>(kind: Kind<T>): T[] {
    return this.view
      .list(kind)
      .filter((object) => !this.hasChanged(object))
      .concat(this.formerly(kind));
  }

  /** The objects that have since been changed or deleted, as they were. */
  formerly<T extends ApiObject>(kind: Kind<T>): T[] {
    return [...(this.before.get(kind.kind)?.values() ?? [])].filter((object) => object !== undefined) as T[];
  }

  hasChanged({ kind, metadata }: { kind: string; metadata: { name: string; namespace?: string } }): boolean {
    return this.before.get(kind)?.has(keyOf(metadata.name, metadata.namespace)) ?? false;
  }

  private undo(changes: readonly AppliedEvent[]): void {
    for (const change of changes) {
      const { kind, metadata } = change.event.data.object;
      const key = keyOf(metadata.name, metadata.namespace);
      const changed = this.before.get(kind) ?? new Map<string, ApiObject | undefined>();
      if (!changed.has(key)) this.before.set(kind, changed.set(key, change.previous));
    }
  }
}
