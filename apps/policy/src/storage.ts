import { Cluster, ClusterRole, ClusterRoleBinding, Group, Namespace, Role, RoleBinding } from '@postern/api';
import { ANNOTATIONS, GROUPS, parseServiceAccountUserName, Subscriber } from '@postern/api';
import { bindingTable, POLICY_INDEX } from '@postern/decision-index';
import { column, indexed, ObjectTable, type Storage } from '@postern/event-store';
import { expiryOf, foreignAccountProjectsOf, NEVER } from '@postern/rbac';
import { ACCESS_REQUESTS } from './access-requests/table.js';
import { AUDIT_MIGRATION, resetAuditHorizon } from './audit/audit-migration.js';
import { AUDIT_CHANGES } from './audit/changes-table.js';
import { replacementOf } from './defaults/default-policy.js';
import { OFFBOARDING_TABLES } from './offboarding/tables.js';
import { HEADERS, MENTIONS } from './queries/history-tables.js';
import type { AnyBinding } from './rbac/kinds.js';
import { HOLDER_BINDINGS } from './summaries/holder-bindings.js';
import { restartRecording, USAGE_MIGRATION } from './usage/tables.js';

/** A project's service accounts share one quota, because its admins can create any number of them. */
export function quotaHolderOf(requester: string): string {
  const account = parseServiceAccountUserName(requester);
  return account ? `${GROUPS.serviceAccounts}:${account.namespace}` : requester;
}

/** Whose quota the project counts against, if anyone's. */
function quotaHolderOfProject({ metadata }: Namespace): string | undefined {
  const requester = metadata.annotations?.[ANNOTATIONS.requester];
  return requester ? quotaHolderOf(requester) : undefined;
}

export const PROJECTS = new ObjectTable(Namespace, {
  statusPhase: indexed(column.key(({ status }: Namespace) => status.phase)),
  requestedBy: indexed(column.key(quotaHolderOfProject)),
});

export const ROLES = new ObjectTable(Role);

/** An expired binding is kept if Postern would restore it, because its replacement would not expire. */
const removalTimeOf = (binding: AnyBinding) =>
  expiryOf(binding) === NEVER || replacementOf(binding) ? undefined : expiryOf(binding);

const BINDING_COLUMNS = {
  removeAt: indexed(column.number(removalTimeOf)),
  accountProjects: column.keys<AnyBinding>(foreignAccountProjectsOf),
};

export const ROLE_BINDINGS = bindingTable(RoleBinding, BINDING_COLUMNS);
export const CLUSTER_ROLE_BINDINGS = bindingTable(ClusterRoleBinding, BINDING_COLUMNS);

export const STORAGE: Storage = {
  tables: [
    PROJECTS,
    ROLES,
    ROLE_BINDINGS,
    CLUSTER_ROLE_BINDINGS,
    HEADERS,
    MENTIONS,
    ACCESS_REQUESTS,
    AUDIT_CHANGES,
    ...OFFBOARDING_TABLES,
  ],
  inMemory: [Cluster, ClusterRole, Group, Subscriber],
  indexes: [POLICY_INDEX, HOLDER_BINDINGS],
  migrations: [USAGE_MIGRATION, AUDIT_MIGRATION],
  afterRestore: (transaction) => resetAuditHorizon(transaction).then(() => restartRecording(transaction)),
};
