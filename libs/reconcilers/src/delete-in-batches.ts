import type { ApiObject, Kind } from '@postern/api';
import type { Origin } from '@postern/contracts';
import type { EventStore, Query } from '@postern/event-store';

/** Deletes, a batch at a time, the objects that match a query now and still match at their deletion. */
export async function deleteAll<T extends ApiObject>(
  store: EventStore,
  origin: Origin,
  query: Query<T>,
  eventType?: string,
): Promise<void> {
  const deletion = { kind: query.table.kind, eventType, isDue: query.matches };
  for await (const rows of store.snapshot().scan(query)) await deleteEach(store, origin, rows, deletion);
}

/** Deletes, a batch at a time, those of the named objects that are still due at their deletion. */
export async function deleteEach<T extends ApiObject, Row extends { name: string; namespace?: string }>(
  store: EventStore,
  origin: Origin,
  rows: readonly Row[],
  { kind, eventType, isDue }: { kind: Kind<T>; eventType?: string; isDue: (object: T, row: Row) => boolean },
): Promise<void> {
  for (let done = 0; done < rows.length;) {
    const { result } = await store.decide(origin, (uow) =>
      uow.batch(rows.slice(done), (row) => {
        const object = uow.get(kind, row.name, row.namespace);
        if (object && isDue(object, row)) uow.delete(kind, object, eventType);
      }),
    );
    done += result;
  }
}
