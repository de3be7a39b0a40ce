import { Namespace, type ObjectMeta, RoleBinding, parseObject } from '@postern/api';
import type { WritableObjects } from '../rbac/writable-objects.js';
import { standardBindings } from './standard-bindings.js';

export function addMissingBindings(objects: WritableObjects, project: string): void {
  for (const binding of standardBindings(project)) {
    if (!objects.get(RoleBinding, binding.metadata.name, project)) objects.put(RoleBinding, binding);
  }
}

/** Creates a namespace with its standard bindings. The server sets `spec` and `status`, not the client. */
export function createProject(objects: WritableObjects, metadata: ObjectMeta): Namespace {
  const namespace = objects.put(Namespace, parseObject(Namespace, { metadata }).object);
  addMissingBindings(objects, metadata.name);
  return namespace;
}
