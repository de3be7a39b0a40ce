import { Switch } from '@patternfly/react-core';
import type { ClusterRole, Role } from '@postern/api';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { roleDescriptionOf } from '../api/annotations.js';
import { clusterRoles, roles } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';

type AnyRole = Role | ClusterRole;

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

export function RolesScreen() {
  const [withSystem, setWithSystem] = useState(false);
  const toggle = (
    <Switch
      label="Show system roles"
      isChecked={withSystem}
      onChange={(_, checked) => setWithSystem(checked)}
    />
  );
  return (
    <Screen title="Roles" subtitle="Cluster roles, which can be granted in any project.">
      <Loaded from={useLive(clusterRoles)} what="roles">
        {(all) => (
          <RoleTable
            rows={withSystem ? all : all.filter(({ metadata }) => !metadata.name.startsWith('system:'))}
            tools={toggle}
            empty={<Empty title="No roles" icon={Icons.role} />}
          />
        )}
      </Loaded>
    </Screen>
  );
}

export function RolesTab({ project }: { project: string }) {
  const empty = (
    <Empty title="No roles of its own" icon={Icons.role}>
      Most projects need only the <Link href="/roles">cluster roles</Link>. To add one here, use{' '}
      <code>kubectl create role</code>.
    </Empty>
  );
  return (
    <Loaded from={useLive(roles, { namespace: project })} what="this project's roles">
      {(rows) => <RoleTable rows={rows} empty={empty} />}
    </Loaded>
  );
}
