import { apiVersionOf, type ApiObject, type Kind } from '@postern/api';
import type { AppliedEvent } from '@postern/event-store';

export interface WatchEvent {
  type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK';
  object: ApiObject;
}

export const atVersion = (object: ApiObject, position: number): ApiObject => ({
  ...object,
  metadata: { ...object.metadata, resourceVersion: String(position) },
});

/** What a change is to a watcher of the objects that `selects` picks. One that leaves the selection is deleted. */
export function eventsOf(
  { event, previous }: AppliedEvent,
  selects: (stored: ApiObject) => boolean,
): WatchEvent[] {
  const { change, object, position } = event.data;
  const before = previous !== undefined && selects(previous);
  if (change !== 'deleted' && selects(object)) return [{ type: before ? 'MODIFIED' : 'ADDED', object }];
  return before ? [{ type: 'DELETED', object: atVersion(previous, position) }] : [];
}

/** Oldest first, so that a watcher who is cut off among them can resume from the last one. */
export function asAdded(objects: readonly ApiObject[]): WatchEvent[] {
  return objects
    .toSorted((a, b) => Number(a.metadata.resourceVersion) - Number(b.metadata.resourceVersion))
    .map((object) => ({ type: 'ADDED', object }));
}

export function bookmark(kind: Kind, position: number, annotations?: Record<string, string>): WatchEvent {
  const metadata = { resourceVersion: String(position), annotations } as ApiObject['metadata'];
  return { type: 'BOOKMARK', object: { kind: kind.kind, apiVersion: apiVersionOf(kind), metadata } };
}
