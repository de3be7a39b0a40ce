import {
  ClusterRole,
  ClusterRoleBinding,
  Group,
  Namespace,
  Role,
  RoleBinding,
  Subscriber,
} from '@postern/api';
import { column, indexed, ObjectTable, type Storage } from '@postern/event-store';
import { expiryOf, foreignAccountProjectsOf, NEVER } from '@postern/rbac';
import { bindingTable, POLICY_INDEX } from '@postern/resources';
import { quotaHolderOfProject } from './projects/quota-holder.js';
import { HEADERS, MENTIONS } from './questions/history-tables.js';
import type { AnyBinding } from './rbac/kinds.js';
import { replacementOf } from './rbac/restoring.js';

export const PROJECTS = new ObjectTable(Namespace, {
  statusPhase: indexed(column.key(({ status }: Namespace) => status.phase)),
  quotaHolder: indexed(column.key(quotaHolderOfProject)),
});

export const ROLES = new ObjectTable(Role);

/** One that Postern would restore stays, expired: its replacement would not expire. */
const removalTimeOf = (binding: AnyBinding) =>
  expiryOf(binding) === NEVER || replacementOf(binding) ? undefined : expiryOf(binding);

const BINDING_COLUMNS = {
  removeAt: indexed(column.number(removalTimeOf)),
  accountProjects: column.keys<AnyBinding>(foreignAccountProjectsOf),
};

export const ROLE_BINDINGS = bindingTable(RoleBinding, BINDING_COLUMNS);
export const CLUSTER_ROLE_BINDINGS = bindingTable(ClusterRoleBinding, BINDING_COLUMNS);

export const STORAGE: Storage = {
  tables: [PROJECTS, ROLES, ROLE_BINDINGS, CLUSTER_ROLE_BINDINGS, HEADERS, MENTIONS],
  held: [ClusterRole, Group, Subscriber],
  indexes: [POLICY_INDEX],
};
