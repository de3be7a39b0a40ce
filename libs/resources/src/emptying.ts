import { Namespace } from '@postern/api';
import type { UnitOfWork, ObjectTable } from '@postern/event-store';

/** The project, while it is terminating. A late repeat must not touch a new project of the same name. */
export function terminatingProject(uow: UnitOfWork, name: string, uid: string): Namespace | undefined {
  const project = uow.get(Namespace, name);
  return project?.metadata.uid === uid && project.metadata.deletionTimestamp ? project : undefined;
}

/** Deletes a batch of what these tables hold in a terminating project, and says whether that was all of it. */
export function emptyBatch(
  uow: UnitOfWork,
  tables: readonly ObjectTable[],
  name: string,
  uid: string,
  order: (a: { position: number }, b: { position: number }) => number = () => 0,
): boolean {
  if (!terminatingProject(uow, name, uid)) return true;
  const contents = tables.flatMap((table) =>
    uow
      .find(table.where({}, name))
      .toSorted(order)
      .map((row) => ({ kind: table.kind, row })),
  );
  return uow.batch(contents, ({ kind, row }) => uow.delete(kind, row)) === contents.length;
}
