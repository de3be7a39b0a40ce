import type { AccessChange } from '@postern/api';

export interface ChangeGroup extends Pick<AccessChange, 'gained' | 'lost'> {
  changes: AccessChange[];
}

/** Most people gain and lose the same rules from a role's change, so those are shown once. */
export function groupByRules(changes: readonly AccessChange[]): ChangeGroup[] {
  const groups = new Map<string, ChangeGroup>();
  for (const change of changes) {
    const { gained, lost } = change;
    const key = JSON.stringify([gained, lost]);
    const group = groups.get(key) ?? { gained, lost, changes: [] };
    group.changes.push(change);
    groups.set(key, group);
  }
  return [...groups.values()];
}

export function placeOf({ namespace, cluster, managedNamespaces }: AccessChange): string {
  const wide = managedNamespaces ? 'in every namespace that Postern manages' : 'cluster-wide';
  return (namespace ? `in ${namespace}` : wide) + (cluster ? ` on ${cluster}` : '');
}
