import { apiVersionOf, type ApiObject, type Kind } from '@postern/api';
import { recordSize, sizeOf, type AppliedEvent } from '@postern/event-store';
import type { Steps } from '@postern/runtime';
import { sorted } from '../reading/sorting.js';

export interface WatchEvent {
  type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK';
  object: ApiObject;
}

export function atVersion(object: ApiObject, position: number): ApiObject {
  const metadata = { ...object.metadata, resourceVersion: String(position) };
  return recordSize({ ...object, metadata }, sizeOf(object));
}

/** One object for all of a change's watchers, so that it is written as JSON once. */
const lastStates = new WeakMap<AppliedEvent, ApiObject>();

/** What a change is to a watcher of the objects that `selects` picks. One that leaves the selection is deleted. */
export function eventsOf(applied: AppliedEvent, selects: (stored: ApiObject) => boolean): WatchEvent[] {
  const { event, previous } = applied;
  const { change, object, position } = event.data;
  const before = previous !== undefined && selects(previous);
  if (change !== 'deleted' && selects(object)) return [{ type: before ? 'MODIFIED' : 'ADDED', object }];
  if (!before) return [];
  const last = lastStates.get(applied) ?? atVersion(previous, position);
  lastStates.set(applied, last);
  return [{ type: 'DELETED', object: last }];
}

export const added = (object: ApiObject): WatchEvent => ({ type: 'ADDED', object });

/** Oldest first, so that a watcher who is cut off among them can resume from the last one. */
const byVersion = (a: ApiObject, b: ApiObject) =>
  Number(a.metadata.resourceVersion) - Number(b.metadata.resourceVersion);

export const asAdded = (objects: readonly ApiObject[]) => objects.toSorted(byVersion).map(added);

export function* oldestFirst(
  objects: readonly ApiObject[],
  selects: (stored: ApiObject) => boolean,
): Steps<ApiObject[]> {
  const selected: ApiObject[] = [];
  for (const object of objects) {
    yield;
    if (selects(object)) selected.push(object);
  }
  return yield* sorted(selected, byVersion);
}

export function bookmark(kind: Kind, position: number, annotations?: Record<string, string>): WatchEvent {
  const metadata = { resourceVersion: String(position), annotations } as ApiObject['metadata'];
  return { type: 'BOOKMARK', object: { kind: kind.kind, apiVersion: apiVersionOf(kind), metadata } };
}
