import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { roleDescriptionOf } from '../api/annotations.js';
import { clusterRoles, roles } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';
import { useSystemSwitch } from '../widgets/system-switch.js';
import { CreateRoleButton } from './role-actions.js';
import type { AnyRole } from './role-objects.js';
import { isSystemRole } from './system-roles.js';

const COLUMNS: Column<AnyRole>[] = [
  {
    title: 'Name',
    cell: ({ metadata: { name, namespace } }) => (
      <Link href={links.role({ kind: namespace ? 'Role' : 'ClusterRole', name }, namespace)}>{name}</Link>
    ),
  },
  { title: 'Description', cell: (role) => <span className="clamped">{roleDescriptionOf(role)}</span> },
  { title: 'Rules', cell: ({ rules }) => rules.length },
];

const filterTexts = (role: AnyRole) => [role.metadata.name, roleDescriptionOf(role)];

function RoleTable(props: { rows: readonly AnyRole[]; tools?: ReactNode; empty: ReactNode }) {
  return (
    <DataTable
      label="roles"
      perPage={50}
      columns={COLUMNS}
      keyOf={({ metadata }) => metadata.name}
      filterTexts={filterTexts}
      {...props}
    />
  );
}

const isSystem = ({ metadata }: AnyRole) => isSystemRole(metadata.name);

export function RolesScreen() {
  const live = useLive(clusterRoles);
  const { shown, toggle } = useSystemSwitch('system roles', live.data, isSystem);
  return (
    <Screen
      title="Roles"
      subtitle="Cluster roles, which can be granted in any project."
      actions={<CreateRoleButton />}
    >
      <Loaded from={live} what="roles">
        {() => <RoleTable rows={shown} tools={toggle} empty={<Empty title="No roles" icon={Icons.role} />} />}
      </Loaded>
    </Screen>
  );
}

export function RolesTab({ project }: { project: string }) {
  const create = <CreateRoleButton project={project} />;
  const empty = (
    <Empty title="No roles of its own" icon={Icons.role} action={create}>
      Most projects need only the <Link href="/roles">cluster roles</Link>.
    </Empty>
  );
  return (
    <Loaded from={useLive(roles, { namespace: project })} what="this project's roles">
      {(rows) => <RoleTable rows={rows} tools={rows.length > 0 && create} empty={empty} />}
    </Loaded>
  );
}
