import {
  annotated,
  ANNOTATIONS,
  GROUPS,
  isUserProject,
  type RoleBinding,
  type Subject,
  PROJECT_ACCOUNTS,
} from '@postern/api';
import { DEDICATED_ADMINS_CLUSTER, holdersGroup } from '@postern/rbac';
import { account, group, localBinding } from './declare.js';
import { DEDICATED_ADMINS_PROJECT } from './dedicated-roles.js';

/** The bindings that every project is created with. Postern restores them if they are deleted. */
export function standardBindings(project: string): RoleBinding[] {
  const dedicatedAdmins = group(holdersGroup(DEDICATED_ADMINS_CLUSTER));
  // The descriptions are part of what `oc describe rolebinding` is documented to print.
  const managed = (name: string, role: string, subject: Subject, purpose: string) =>
    annotated(localBinding(project, name, role, subject), {
      [ANNOTATIONS.description]: `${purpose}  It is auto-managed by a controller; remove subjects to disable.`,
    });
  return [
    managed(
      'system:image-pullers',
      'system:image-puller',
      group(`${GROUPS.serviceAccounts}:${project}`),
      'Allows all pods in this namespace to pull images from this namespace.',
    ),
    managed(
      'system:image-builders',
      'system:image-builder',
      account(project, PROJECT_ACCOUNTS.builder),
      'Allows builds in this namespace to push images to this namespace.',
    ),
    managed(
      'system:deployers',
      'system:deployer',
      account(project, PROJECT_ACCOUNTS.deployer),
      'Allows deploymentconfigs in this namespace to rollout pods in this namespace.',
    ),
    ...(isUserProject(project)
      ? [localBinding(project, DEDICATED_ADMINS_PROJECT, DEDICATED_ADMINS_PROJECT, dedicatedAdmins)]
      : []),
  ];
}

/** The standard binding with the same name, if there is one. */
export function standardBindingOf({ metadata: { name, namespace } }: RoleBinding): RoleBinding | undefined {
  return namespace ? standardBindings(namespace).find(({ metadata }) => metadata.name === name) : undefined;
}

/** Whether this is the binding that a project's own admins cannot change or delete. */
export function isProtected({ metadata: { name, namespace } }: RoleBinding): boolean {
  return name === DEDICATED_ADMINS_PROJECT && namespace !== undefined && isUserProject(namespace);
}
