import type { ApiObject, Kind } from '@postern/api';
import { EVENT_TYPES, type EventData, type PosternEvent } from '@postern/contracts';

/** Says which keys a reconciler must look at after an event. */
export interface Trigger<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  eventType?: string;
  keys(object: T, event: EventData): readonly string[];
  /** Whether an update also gives the keys of the object before it. Only for a reconciler with a checkpoint. */
  withPrevious?: boolean;
}

/** Reacts when an object of `kind` is created, updated or deleted. */
export const on = <T extends ApiObject>(kind: Kind<T>, keys: Trigger<T>['keys']): Trigger<T> => ({
  kind,
  keys,
});

/** Reacts to one type of event, such as `project.created`. */
export function onEvent<T extends ApiObject>(
  eventType: string,
  kind: Kind<T>,
  keys: Trigger<T>['keys'],
): Trigger<T> {
  if (EVENT_TYPES.get(eventType) !== kind) throw new Error(`${kind.kind} declares no event "${eventType}"`);
  return { kind, eventType, keys };
}

export function keysOf(
  triggers: readonly Trigger[],
  { type, data }: PosternEvent,
  object = data.object,
): string[] {
  return triggers.flatMap((trigger) =>
    trigger.kind.kind === object.kind && (trigger.eventType ?? type) === type
      ? trigger.keys(object, data)
      : [],
  );
}
