// What the gateway and the policy service both keep in memory to decide.
import { ClusterRole, ClusterRoleBinding, DisabledUser, Group, Role, RoleBinding } from '@postern/api';
import { ANNOTATIONS, apiVersionOf, type Kind } from '@postern/api';
import { column, indexOn, ObjectTable } from '@postern/event-store';
import type { Columns, InMemoryObjects, MemoryIndex, UnitOfWork } from '@postern/event-store';
import { EXPIRES_AT, Policy } from '@postern/rbac';

type AnyBinding = RoleBinding | ClusterRoleBinding;

export const POLICY_INDEX: MemoryIndex<Policy> = {
  kinds: [Role, ClusterRole, RoleBinding, ClusterRoleBinding, DisabledUser],
  create: () => new Policy(),
};

const GROUPS_BY_MEMBER = indexOn(Group, ({ users }) => users);

/** The stored groups that list a user. */
export const storedGroupsOf = (objects: InMemoryObjects, user: string) =>
  objects.find(GROUPS_BY_MEMBER, user).map(({ metadata }) => metadata.name);

/** The same index in a projection, for a service that does not keep the Groups in memory. */
export const GROUP_TABLE = new ObjectTable(Group, { members: column.keys(({ users }: Group) => users) });

/** The names of the groups that list a user, in a decision of such a service. */
export const groupsIn = (uow: UnitOfWork) => (user: string) =>
  uow.find(GROUP_TABLE.where({ members: user })).map(({ name }) => name);

const GRANT_COLUMNS = {
  roleRef: column.json(({ roleRef: { kind, name } }: AnyBinding) => ({ kind, name })),
  subjects: column.json(({ subjects }: AnyBinding) => subjects.map(({ apiGroup, ...subject }) => subject)),
  expiry: column.json(({ metadata }: AnyBinding) => metadata.annotations?.[EXPIRES_AT]),
  clusters: column.json(({ metadata }: AnyBinding) => metadata.annotations?.[ANNOTATIONS.clusters]),
};

/** A table of bindings from which the policy index can be loaded, with further columns of the service. */
export function bindingTable<C extends Columns<AnyBinding>>(kind: Kind<AnyBinding>, own: C) {
  const apiVersion = apiVersionOf(kind);
  return new ObjectTable(kind, { ...own, ...GRANT_COLUMNS }).withSummary(
    ['roleRef', 'subjects', 'expiry', 'clusters'],
    (metadata, { roleRef, subjects, expiry, clusters }) => {
      if (expiry) metadata.annotations = { [EXPIRES_AT]: JSON.parse(String(expiry)) as string };
      if (clusters) {
        const names = JSON.parse(String(clusters)) as string;
        metadata.annotations = { ...metadata.annotations, [ANNOTATIONS.clusters]: names };
      }
      return {
        apiVersion,
        kind: kind.kind,
        metadata,
        roleRef: JSON.parse(String(roleRef)) as AnyBinding['roleRef'],
        subjects: JSON.parse(String(subjects)) as AnyBinding['subjects'],
      };
    },
  );
}
