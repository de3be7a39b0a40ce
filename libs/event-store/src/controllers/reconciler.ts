import type { ApiObject, Kind } from '@postern/api';
import type { EventData } from '@postern/contracts';

export interface Trigger<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  keys(object: T, event: EventData): readonly string[];
  /** Whether an update also gives the keys of the object before it. Only for a controller with a checkpoint. */
  withPrevious?: boolean;
}

/** The keys to look at when an object of `kind` comes, changes or goes. */
export const on = <T extends ApiObject>(
  kind: Kind<T>,
  keys: (object: T, event: EventData) => readonly string[],
): Trigger<T> => ({ kind, keys });

/** Compares what exists with what should. It may run twice, or on two replicas at once. */
export interface Reconciler {
  name: string;
  triggers: readonly Trigger[];
  /** The keys to look at when the service starts. Without it, the triggers get every event since a checkpoint. */
  initialKeys?(): Iterable<string> | Promise<Iterable<string>>;
  /** Is tried again until it succeeds. It may return the time at which to look again. */
  reconcile(key: string): Promise<{ againAt: number } | undefined> | Promise<void>;
}

/** Does its work at the start, and again `everyMs` after each time. */
export function periodic(name: string, everyMs: number, work: () => Promise<void>): Reconciler {
  return {
    name,
    triggers: [],
    initialKeys: () => ['all'],
    async reconcile() {
      await work();
      return { againAt: Date.now() + everyMs };
    },
  };
}

export function keysOf(triggers: readonly Trigger[], event: EventData, object = event.object): string[] {
  return triggers.flatMap((trigger) =>
    trigger.kind.kind === object.kind ? trigger.keys(object, event) : [],
  );
}
