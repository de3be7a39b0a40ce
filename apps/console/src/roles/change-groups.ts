import type { AccessChange, SubjectReference } from '@postern/api';

export interface AffectedSubject {
  subject: SubjectReference;
  /** Such as `in shop`, or `cluster-wide on east`. */
  places: string[];
}

interface ChangeGroup extends Pick<AccessChange, 'gained' | 'lost'> {
  subjects: AffectedSubject[];
}

function placeOf({ namespace, cluster, managedNamespaces }: AccessChange): string {
  const wide = managedNamespaces ? 'in every namespace that Postern manages' : 'cluster-wide';
  return (namespace ? `in ${namespace}` : wide) + (cluster ? ` on ${cluster}` : '');
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

const rankOf = ({ subject: { kind, name } }: AccessChange) =>
  name.startsWith('system:') ? 3 : ['User', 'Group', 'ServiceAccount'].indexOf(kind);

/** Most people gain and lose the same rules from a role's change, so those are shown once. People come first. */
export function groupByRules(changes: readonly AccessChange[]): ChangeGroup[] {
  const ordered = changes.toSorted((a, b) => rankOf(a) - rankOf(b));
  return groupBy(ordered, ({ gained, lost }) => [gained, lost]).map((same) => ({
    gained: same[0].gained,
    lost: same[0].lost,
    subjects: groupBy(same, ({ subject }) => subject).map((own) => ({
      subject: own[0].subject,
      places: own.map(placeOf),
    })),
  }));
}
