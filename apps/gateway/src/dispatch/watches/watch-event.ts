import { apiVersionOf, type ApiObject, type Kind } from '@postern/api';
import { recordSize, sizeOf, type Transition } from '@postern/event-store';

export interface WatchEvent {
  type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK';
  object: ApiObject;
}

export function atVersion(object: ApiObject, position: number): ApiObject {
  const metadata = { ...object.metadata, resourceVersion: String(position) };
  return recordSize({ ...object, metadata }, sizeOf(object));
}

/** What a change is to a watcher of the objects that `selects` picks. One that leaves the selection is deleted. */
export function eventsOf(
  { event, previous }: Transition,
  selects: (stored: ApiObject) => boolean,
): WatchEvent[] {
  const { change, object, position } = event.data;
  if (change === 'deleted') return selects(object) ? [{ type: 'DELETED', object }] : [];
  const before = previous !== undefined && selects(previous);
  if (selects(object)) return [{ type: before ? 'MODIFIED' : 'ADDED', object }];
  return before ? [{ type: 'DELETED', object: atVersion(previous, position) }] : [];
}

export const added = (object: ApiObject): WatchEvent => ({ type: 'ADDED', object });

export function bookmark(kind: Kind, position: number, annotations?: Record<string, string>): WatchEvent {
  const metadata = { resourceVersion: String(position), annotations } as ApiObject['metadata'];
  return { type: 'BOOKMARK', object: { kind: kind.kind, apiVersion: apiVersionOf(kind), metadata } };
}
