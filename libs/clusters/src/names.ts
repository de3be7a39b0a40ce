/** What Postern calls its things in a connected cluster. */

/** Begins the name of every user, group, role and binding that is Postern's. */
export const PREFIX = 'postern:';

/** The account whose token Postern stores. */
export const ACCOUNT = { namespace: 'postern-system', name: 'postern' } as const;

export const MANAGED_LABELS = {
  /** On a namespace, created or adopted: the UID of the project whose roles are bound there. */
  projectUid: 'postern.io/project-uid',
  /** On a namespace that Postern created: the UID of the project that it was created for. */
  createdFor: 'postern.io/created-for',
  /** "true" on each copy of a role, and on each binding to a synthetic group. */
  roleCopy: 'postern.io/role-copy',
} as const;

export const POD_SECURITY_LABEL = 'pod-security.kubernetes.io/enforce';

/** An extra attribute of a user whose token lacks `user:full`. The admission policy treats no such user as a cluster-admin. */
export const SCOPED_EXTRA = 'postern.io/scoped';

/** An extra attribute of a user who writes a role or binding by a right that expires. The admission policy then allows no addition. */
export const EXPIRING_EXTRA = 'postern.io/expiring';

/** Who a person is in the cluster. The prefix keeps the cluster's own bindings from applying to them. */
export const userInCluster = (name: string) => PREFIX + name;
