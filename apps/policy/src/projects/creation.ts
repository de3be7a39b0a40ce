import { Namespace, type ObjectMeta, RoleBinding, parseObject } from '@postern/api';
import type { Edits } from '../rbac/edits.js';
import { standardBindings } from './standard-bindings.js';

export function addMissingBindings(change: Edits, project: string): void {
  for (const binding of standardBindings(project)) {
    if (!change.get(RoleBinding, binding.metadata.name, project)) change.put(RoleBinding, binding);
  }
}

/** A new project's `spec` and `status` are the server's, whatever a client sent. */
export function createProject(change: Edits, metadata: ObjectMeta): Namespace {
  const namespace = change.put(Namespace, parseObject(Namespace, { metadata }).object);
  addMissingBindings(change, metadata.name);
  return namespace;
}
