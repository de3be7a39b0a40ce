import { annotated, ANNOTATIONS } from '@postern/api';
import type { AnyBinding, AnyRole, RbacObject } from '../rbac/kinds.js';
import { DEFAULT_GRANTS } from './bindings.js';
import { CLUSTER_ROLES } from './cluster-roles.js';
import { CONTROLLER_ROLES } from './controller-roles.js';
import { DEDICATED_ROLES } from './dedicated-roles.js';
import { IMAGE_ROLES } from './image-roles.js';
import { PROJECT_ROLES } from './project-roles.js';
import { standardBindingOf } from './standard-bindings.js';

/** The roles and bindings that each start restores. Aggregated roles have no rules here. */
export const DEFAULT_POLICY: readonly RbacObject[] = [
  ...PROJECT_ROLES,
  ...CLUSTER_ROLES,
  ...IMAGE_ROLES,
  ...CONTROLLER_ROLES,
  ...DEDICATED_ROLES,
  ...DEFAULT_GRANTS,
].map((object) => annotated(object, { [ANNOTATIONS.autoupdate]: 'true' }));

export const DEFAULT_BINDINGS = DEFAULT_POLICY.filter((object): object is AnyBinding => 'roleRef' in object);
const DEFAULT_ROLES = DEFAULT_POLICY.filter((object): object is AnyRole => !('roleRef' in object));

const isNamed =
  (name: string, namespace: string | undefined) =>
  ({ metadata }: RbacObject) =>
    metadata.name === name && metadata.namespace === namespace;

export const defaultBindingOf = ({ metadata }: AnyBinding) =>
  DEFAULT_BINDINGS.find(isNamed(metadata.name, metadata.namespace));

/** The binding that Postern creates in this one's place when it is deleted. */
export const replacementOf = (binding: AnyBinding) => defaultBindingOf(binding) ?? standardBindingOf(binding);

export const defaultRoleOf = (name: string, namespace?: string) =>
  DEFAULT_ROLES.find(isNamed(name, namespace));
