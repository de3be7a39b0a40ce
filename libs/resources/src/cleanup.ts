import type { ApiObject } from '@postern/api';
import type { Origin } from '@postern/contracts';
import type { EventStore, Query } from '@postern/event-store';

/** Deletes, a batch at a time, the objects that match a query now and still do when their turn comes. */
export async function deleteAll<T extends ApiObject>(
  store: EventStore,
  origin: Origin,
  query: Query<T>,
  eventType?: string,
): Promise<void> {
  const { kind } = query.table;
  for await (const rows of store.snapshot().scan(query)) {
    while (rows.length > 0) {
      const { result: done } = await store.decide(origin, (change) =>
        change.batch(rows, ({ name, namespace }) => {
          const object = change.get(kind, name, namespace);
          if (object && query.matches(object)) change.delete(kind, object, eventType);
        }),
      );
      rows.splice(0, done);
    }
  }
}
