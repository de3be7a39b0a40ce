import { KINDS_IN_PROJECTS, Namespace, type Owner } from '@postern/api';
import type { Change } from '@postern/event-store';

/** Deletes a batch of what `owner` keeps in a terminating project, and says whether that was all of it. */
export function emptyBatch(change: Change, owner: Owner, name: string, uid: string): boolean {
  const project = change.get(Namespace, name)?.metadata;
  // A late repeat must not touch a new project of the same name.
  if (project?.uid !== uid || !project.deletionTimestamp) return true;
  const contents = KINDS_IN_PROJECTS.filter((kind) => kind.owner === owner).flatMap((kind) =>
    change.list(kind, name).map((object) => ({ kind, object })),
  );
  return change.batch(contents, ({ kind, object }) => change.delete(kind, object)) === contents.length;
}
