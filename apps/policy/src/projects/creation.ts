import { Namespace, RoleBinding, parseObject } from '@postern/api';
import type { Change } from '@postern/event-store';
import { standardBindings } from './standard-bindings.js';

export function addMissingBindings(change: Change, project: string): void {
  for (const binding of standardBindings(project)) {
    if (!change.get(RoleBinding, binding.metadata.name, project)) change.put(RoleBinding, binding);
  }
}

export function createProject(change: Change, name: string, annotations?: Record<string, string>): Namespace {
  const namespace = change.put(Namespace, parseObject(Namespace, { metadata: { name, annotations } }).object);
  addMissingBindings(change, name);
  return namespace;
}
