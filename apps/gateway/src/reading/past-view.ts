import { StatusError, type ApiObject, type Kind } from '@postern/api';
import type { AppliedEvent, LogReplay, View } from '@postern/event-store';
import type { Share } from '@postern/runtime';
import { PastBytes } from './past-bytes.js';

/** How far back the past is worked out. */
const MAX_EVENTS_BACK = 50_000;

const keyOf = (name: string, namespace = '') => `${namespace}/${name}`;

export const tooOld = (position: number) =>
  new StatusError('Expired', `too old resource version: ${position}; list again`);

export const tooNew = (position: number, head: number) =>
  new StatusError('Expired', `resource version ${position} is ahead of the log (${head}); list again`);

/** The log as one caller reads it. */
export interface CallersLog {
  view: View;
  replay: LogReplay;
  share: Share;
}

/** A view as it was at an earlier position: today's objects, with the changes since then undone. */
export class PastView {
  /** By kind and key, what each changed object was. */
  private readonly before = new Map<string, Map<string, ApiObject | undefined>>();

  private constructor(
    private readonly view: View,
    private readonly bytes: PastBytes,
  ) {}

  /** Calls `read` once the log has been read up to the view, before the view can move again. */
  static async read<Result>(
    { view, replay, share }: CallersLog,
    { position, kinds, namespace }: { position: number; kinds: readonly Kind[]; namespace?: string },
    read: (past: PastView) => Result,
  ): Promise<Result> {
    const upTo = view.position;
    if (position > upTo) throw tooNew(position, upTo);
    if (position < upTo - MAX_EVENTS_BACK) throw tooOld(position);
    const past = new PastView(view, new PastBytes(position));
    const names = kinds.map(({ kind }) => kind);
    const isWanted = ({ kind, metadata }: ApiObject) =>
      names.includes(kind) && (namespace === undefined || metadata.namespace === namespace);
    // Of a change that comes meanwhile, only the first one of each object can matter.
    const meanwhile = new Map<string, Replaced>();
    let isRestored = false as boolean;
    const unsubscribe = view.subscribe({
      applied(changes) {
        for (const { event, previous } of changes) {
          if (isWanted(event.data.object) && !meanwhile.has(event.subject))
            meanwhile.set(event.subject, replacedBy({ event, previous }));
        }
      },
      replaced: () => (isRestored = true),
    });
    try {
      for await (const page of replay.pages({ kinds: names, namespace, after: position, upTo }, share)) {
        for (const change of page) {
          past.bytes.read(change);
          past.undo(replacedBy(change));
        }
      }
    } finally {
      unsubscribe();
    }
    if (isRestored) throw tooOld(position);
    for (const replaced of meanwhile.values()) past.undo(replaced);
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

  private undo({ kind, key, previous }: Replaced): void {
    const changed = this.before.get(kind) ?? new Map<string, ApiObject | undefined>();
    if (changed.has(key)) return;
    this.bytes.keep(previous);
    this.before.set(kind, changed.set(key, previous));
  }
}

interface Replaced {
  kind: string;
  key: string;
  previous: ApiObject | undefined;
}

function replacedBy({ event, previous }: AppliedEvent): Replaced {
  const { kind, metadata } = event.data.object;
  return { kind, key: keyOf(metadata.name, metadata.namespace), previous };
}
