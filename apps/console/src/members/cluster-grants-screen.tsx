import { useMemo } from 'react';
import { useCan } from '../api/queries.js';
import { clusterRoleBindings } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { Screen } from '../shell/screen.js';
import { DataTable } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';
import { useSystemSwitch } from '../widgets/system-switch.js';
import { isDefaultGrant } from './default-grants.js';
import { GrantDialog } from './grant-dialog.js';
import { bindingActions, memberColumns, memberTexts } from './member-columns.js';
import { type Member, membersOf } from './members.js';

const COLUMNS = memberColumns({
  title: 'Binding',
  cell: ({ bindingName }) => <span className="subtle">{bindingName}</span>,
});

const isDefault = ({ role, subject, clusters }: Member) => !clusters && isDefaultGrant(role?.name, subject);

export function ClusterGrantsScreen() {
  const bindings = useLive(clusterRoleBindings);
  const members = useMemo(() => membersOf(bindings.data ?? [], []), [bindings.data]);
  const { shown, toggle } = useSystemSwitch('default grants', members, isDefault);
  const mayGrant = useCan('create', clusterRoleBindings);
  const mayChange = useCan('patch', clusterRoleBindings);
  return (
    <Screen
      title="Cluster-wide grants"
      subtitle="Roles that apply in every project, and to objects outside projects, such as users."
      actions={mayGrant && <DialogButton dialog={<GrantDialog />}>Grant a role</DialogButton>}
    >
      <Loaded from={bindings} what="cluster-wide grants">
        {() => (
          <DataTable
            label="grants"
            rows={shown}
            columns={COLUMNS}
            keyOf={({ key }) => key}
            filterTexts={memberTexts}
            actionsOf={mayChange ? bindingActions : undefined}
            tools={toggle}
            empty={
              <Empty title="Only the default grants so far" icon={Icons.binding}>
                Grant cluster-admin to the people who run Postern. Most others need only a role in a project.
              </Empty>
            }
          />
        )}
      </Loaded>
    </Screen>
  );
}
