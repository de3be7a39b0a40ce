import { serviceAccountUserName, SYSTEM_PROJECTS } from '@postern/api';
import { NEVER } from './expiry.js';
import { CLUSTER, type RoleRef, type Subject } from './model.js';

export const DEDICATED_ADMINS_CLUSTER = 'dedicated-admins-cluster';
export const DEDICATED_READER = 'dedicated-reader';

/** The cluster roles whose holders form a virtual group. */
export const HELD_ROLES: readonly string[] = [DEDICATED_ADMINS_CLUSTER, DEDICATED_READER];

/** The virtual group of everyone with a live cluster binding to the role. */
export const holdersGroup = (role: string) => `system:holders:${role}`;

/** The role whose holders' group is joined by the subjects of such a binding, if any. */
export const heldRoleIn = (bindingNamespace: string, { name }: RoleRef) =>
  bindingNamespace === CLUSTER && HELD_ROLES.includes(name) ? name : undefined;

/**
 * Whether a cluster grant gives its holders' group's rights in a namespace. The service accounts of `dedicated-
 * admin` hold the role for ever, so a holder whose grant expires gets nothing there.
 */
export const holdersGroupAppliesIn = (
  grant: { heldRole: string | undefined; expiresAt: number },
  namespace: string,
) =>
  grant.expiresAt === NEVER ||
  grant.heldRole !== DEDICATED_ADMINS_CLUSTER ||
  namespace !== SYSTEM_PROJECTS.dedicatedAdmin;

/**
 * Whom a subject stands for. An account is a user. A holders' group is named by its role, and is not a
 * group: nobody joins it by presenting its name.
 */
export interface Principal {
  type: 'user' | 'group' | 'holders';
  name: string;
}

export const principalKey = ({ type, name }: Principal) => `${type}:${name}`;

export function principalOf(subject: Subject, bindingNamespace: string): Principal | undefined {
  switch (subject.kind) {
    case 'User':
      return { type: 'user', name: subject.name };
    case 'Group': {
      const role = HELD_ROLES.find((held) => holdersGroup(held) === subject.name);
      return role ? { type: 'holders', name: role } : { type: 'group', name: subject.name };
    }
    case 'ServiceAccount': {
      const namespace = subject.namespace || bindingNamespace;
      return namespace ? { type: 'user', name: serviceAccountUserName(namespace, subject.name) } : undefined;
    }
    default:
      return undefined;
  }
}

/** The project whose accounts a principal names, singly or as their group. */
export function accountProjectOf({ type, name }: Principal): string | undefined {
  const pattern = type === 'user' ? /^system:serviceaccount:([^:]+):/ : /^system:serviceaccounts:([^:]+)$/;
  return pattern.exec(name)?.[1];
}
