import { ANNOTATIONS, hasKubernetesLabel, KUBERNETES_LABEL, Namespace } from '@postern/api';
import { column, ObjectTable, type Columns, type MemoryIndex } from '@postern/event-store';

/** What decisions need to know about a project. Each change replaces it with a new object. */
export interface ProjectSummary {
  uid: string | undefined;
  /** The position of its last event. */
  position: number;
  isActive: boolean;
  hasKubernetesLabel: boolean;
  requester: string | undefined;
}

const requesterOf = ({ metadata }: Namespace) => metadata.annotations?.[ANNOTATIONS.requester];
const isActive = ({ status }: Namespace) => status.phase === 'Active';

class ProjectIndex {
  private readonly byName = new Map<string, ProjectSummary>();

  get(name: string): ProjectSummary | undefined {
    return this.byName.get(name);
  }

  put(project: Namespace): void {
    const { name, uid, resourceVersion } = project.metadata;
    this.byName.set(name, {
      uid,
      position: Number(resourceVersion),
      isActive: isActive(project),
      hasKubernetesLabel: hasKubernetesLabel(project),
      requester: requesterOf(project),
    });
  }

  remove({ metadata }: Namespace): void {
    this.byName.delete(metadata.name);
  }
}

export const PROJECT_INDEX: MemoryIndex<ProjectIndex> = {
  kinds: [Namespace],
  create: () => new ProjectIndex(),
};

const SUMMARY_COLUMNS = {
  uid: column.key(({ metadata }: Namespace) => metadata.uid),
  isActive: column.flag(isActive),
  // Column keys determine the table's name, so renaming one rebuilds the projection.
  isMarked: column.flag<Namespace>(hasKubernetesLabel),
  requester: column.json(requesterOf),
};

export function projectTable(own: Columns<Namespace>) {
  return new ObjectTable(Namespace, { ...own, ...SUMMARY_COLUMNS }).withSummary(
    ['uid', 'isActive', 'isMarked', 'requester'],
    (metadata, { uid, isActive, isMarked, requester }) => ({
      apiVersion: 'v1',
      kind: Namespace.kind,
      metadata: {
        ...metadata,
        uid,
        labels: { [KUBERNETES_LABEL]: String(isMarked) },
        annotations: requester ? { [ANNOTATIONS.requester]: JSON.parse(requester) as string } : undefined,
      },
      status: { phase: isActive ? 'Active' : 'Terminating' },
    }),
  );
}
