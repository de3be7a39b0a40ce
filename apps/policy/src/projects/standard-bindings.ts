import { ANNOTATIONS, GROUPS, type RoleBinding } from '@postern/api';
import { DEDICATED_ADMINS_CLUSTER, holdersGroup } from '@postern/rbac';
import { account, annotated, group, localBinding } from '../defaults/declare.js';
import { DEDICATED_ADMINS_PROJECT } from '../defaults/dedicated-roles.js';
import { isUserProject } from './names.js';

// The descriptions are part of what `oc describe rolebinding` is documented to print.
const managed = (binding: RoleBinding, purpose: string) =>
  annotated(binding, {
    [ANNOTATIONS.description]: `${purpose}  It is auto-managed by a controller; remove subjects to disable.`,
  });

/** The bindings that a project is created with, and that return when they are deleted. */
export function standardBindings(project: string): RoleBinding[] {
  const dedicatedAdmins = group(holdersGroup(DEDICATED_ADMINS_CLUSTER));
  return [
    managed(
      localBinding(
        project,
        'system:image-pullers',
        'system:image-puller',
        group(`${GROUPS.serviceAccounts}:${project}`),
      ),
      'Allows all pods in this namespace to pull images from this namespace.',
    ),
    managed(
      localBinding(project, 'system:image-builders', 'system:image-builder', account(project, 'builder')),
      'Allows builds in this namespace to push images to this namespace.',
    ),
    managed(
      localBinding(project, 'system:deployers', 'system:deployer', account(project, 'deployer')),
      'Allows deploymentconfigs in this namespace to rollout pods in this namespace.',
    ),
    ...(isUserProject(project)
      ? [localBinding(project, DEDICATED_ADMINS_PROJECT, DEDICATED_ADMINS_PROJECT, dedicatedAdmins)]
      : []),
  ];
}

/** The standard binding of this one's name, if there is one. */
export function standardBindingOf({ metadata: { name, namespace } }: RoleBinding): RoleBinding | undefined {
  return namespace ? standardBindings(namespace).find(({ metadata }) => metadata.name === name) : undefined;
}

/** Whether this is the binding that a project's own admins cannot touch. */
export function isProtected({ metadata: { name, namespace } }: RoleBinding): boolean {
  return name === DEDICATED_ADMINS_PROJECT && namespace !== undefined && isUserProject(namespace);
}
