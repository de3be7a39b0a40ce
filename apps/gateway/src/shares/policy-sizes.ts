import type { Role, RoleBinding } from '@postern/api';
import type { Derived } from '@postern/event-store';

function entriesOf(object: Role | RoleBinding): number {
  if ('roleRef' in object) return object.subjects.length;
  return object.rules.reduce(
    (sum, { verbs, apiGroups = [], resources = [], resourceNames = [] }) =>
      sum + verbs.length + apiGroups.length + resources.length + resourceNames.length,
    0,
  );
}

/** How many entries each project's roles and bindings have. A small request about them may have to read all. */
export class PolicySizes implements Derived<Role | RoleBinding> {
  private readonly entries = new Map<string | undefined, number>();

  of(project: string | undefined): number {
    return this.entries.get(project) ?? 0;
  }

  put(object: Role | RoleBinding): void {
    this.add(object.metadata.namespace, entriesOf(object));
  }

  remove(object: Role | RoleBinding): void {
    this.add(object.metadata.namespace, -entriesOf(object));
  }

  private add(project: string | undefined, entries: number): void {
    const sum = this.of(project) + entries;
    if (sum === 0) this.entries.delete(project);
    else this.entries.set(project, sum);
  }
}
