import { ANNOTATIONS, Namespace, NAME_LABEL } from '@postern/api';
import { column, ObjectTable, type Columns, type MemoryIndex } from '@postern/event-store';
import { LRUCache } from 'lru-cache';

type Labels = Readonly<Record<string, string>>;

/** What decisions need to know about a project. Each change replaces it with a new object. */
export interface ProjectSummary {
  uid: string | undefined;
  /** The position of its last event. */
  position: number;
  isActive: boolean;
  /** For the selectors of clusters. The label that only repeats the name is left out. */
  labels: Labels | undefined;
  requester: string | undefined;
}

const requesterOf = ({ metadata }: Namespace) => metadata.annotations?.[ANNOTATIONS.requester];
const isActive = ({ status }: Namespace) => status.phase === 'Active';

/** How much text of distinct label sets is remembered, so that projects with equal labels share one object. */
const SHARED_LABELS_LENGTH = 256 * 1024;

function labelsOf({ metadata: { labels = {} } }: Namespace): Labels | undefined {
  const entries = Object.entries(labels).filter(([key]) => key !== NAME_LABEL);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

class ProjectIndex {
  private readonly byName = new Map<string, ProjectSummary>();
  private readonly labelSets = new LRUCache<string, Labels>({
    maxSize: SHARED_LABELS_LENGTH,
    sizeCalculation: (_labels, text) => text.length,
  });

  get(name: string): ProjectSummary | undefined {
    return this.byName.get(name);
  }

  put(project: Namespace): void {
    const { name, uid, resourceVersion } = project.metadata;
    this.byName.set(name, {
      uid,
      position: Number(resourceVersion),
      isActive: isActive(project),
      labels: this.shared(labelsOf(project)),
      requester: requesterOf(project),
    });
  }

  remove({ metadata }: Namespace): void {
    this.byName.delete(metadata.name);
  }

  private shared(labels: Labels | undefined): Labels | undefined {
    if (!labels) return undefined;
    const text = JSON.stringify(labels);
    const known = this.labelSets.get(text);
    if (!known) this.labelSets.set(text, labels);
    return known ?? labels;
  }
}

export const PROJECT_INDEX: MemoryIndex<ProjectIndex> = {
  kinds: [Namespace],
  create: () => new ProjectIndex(),
};

const SUMMARY_COLUMNS = {
  uid: column.key(({ metadata }: Namespace) => metadata.uid),
  isActive: column.flag(isActive),
  ownLabels: column.json(labelsOf),
  requester: column.json(requesterOf),
};

export function projectTable(own: Columns<Namespace>) {
  return new ObjectTable(Namespace, { ...own, ...SUMMARY_COLUMNS }).withSummary(
    ['uid', 'isActive', 'ownLabels', 'requester'],
    (metadata, { uid, isActive, ownLabels, requester }) => ({
      apiVersion: 'v1',
      kind: Namespace.kind,
      metadata: {
        ...metadata,
        uid,
        labels: ownLabels ? (JSON.parse(ownLabels) as Labels) : undefined,
        annotations: requester ? { [ANNOTATIONS.requester]: JSON.parse(requester) as string } : undefined,
      },
      status: { phase: isActive ? 'Active' : 'Terminating' },
    }),
  );
}
