import { Namespace } from '@postern/api';
import type { Change, ObjectTable } from '@postern/event-store';

/** Deletes a batch of what these tables hold in a terminating project, and says whether that was all of it. */
export function emptyBatch(
  change: Change,
  tables: readonly ObjectTable[],
  name: string,
  uid: string,
): boolean {
  const project = change.get(Namespace, name)?.metadata;
  // A late repeat must not touch a new project of the same name.
  if (project?.uid !== uid || !project.deletionTimestamp) return true;
  const contents = tables.flatMap((table) =>
    change.find(table.where({}, name)).map((row) => ({ kind: table.kind, row })),
  );
  return change.batch(contents, ({ kind, row }) => change.delete(kind, row)) === contents.length;
}
