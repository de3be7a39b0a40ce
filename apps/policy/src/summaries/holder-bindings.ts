import { type ApiObject, RoleBinding } from '@postern/api';
import type { MemoryIndex } from '@postern/event-store';
import { holdersGroup, principalsOf, scopeOf } from '@postern/rbac';
import { isDedicatedGrant } from '../explanations/dedicated-grants.js';

const PREFIX = holdersGroup('');

const isUnusual = (binding: RoleBinding) =>
  binding.subjects.some(({ name }) => name.startsWith(PREFIX)) &&
  principalsOf(binding).some(
    ({ principal }) => principal.type === 'holders' && !isDedicatedGrant(binding, principal),
  );

/** The RoleBindings to holders' groups, apart from the one that every user project has. */
class HolderBindings {
  private readonly byProject = new Map<string, Set<string>>();

  projects(): string[] {
    return [...this.byProject.keys()];
  }

  put(object: ApiObject): void {
    if (!isUnusual(object as RoleBinding)) return this.remove(object);
    const names = this.byProject.get(scopeOf(object)) ?? new Set();
    this.byProject.set(scopeOf(object), names.add(object.metadata.name));
  }

  remove(object: ApiObject): void {
    const names = this.byProject.get(scopeOf(object));
    if (names?.delete(object.metadata.name) && names.size === 0) this.byProject.delete(scopeOf(object));
  }
}

/** With it, a dedicated administrator's summary need not visit every project. */
export const HOLDER_BINDINGS: MemoryIndex<HolderBindings> = {
  kinds: [RoleBinding],
  create: () => new HolderBindings(),
};
