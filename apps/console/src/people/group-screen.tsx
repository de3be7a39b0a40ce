import { Button } from '@patternfly/react-core';
import type { Group } from '@postern/api';
import { Link } from 'wouter';
import { useCan } from '../api/queries.js';
import { groups } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { HistorySection } from '../timeline/timeline.js';
import { DataTable } from '../widgets/data-table.js';
import { useDialog } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';
import { AddMemberDialog, DeleteGroupDialog, RemoveMemberDialog } from './group-dialogs.js';

export function GroupScreen({ name }: { name: string }) {
  const show = useDialog();
  const live = useLive(groups, { name });
  const group = live.data?.[0];
  const deleteButton = useCan('delete', groups, { name }) && group && (
    <Button variant="secondary" isDanger onClick={() => show(<DeleteGroupDialog group={group} />)}>
      Delete
    </Button>
  );
  return (
    <Screen title={name} trail={[['Groups', '/groups']]} actions={deleteButton}>
      <Loaded from={live} what="this group">
        {() => (
          <>
            {group ? <Members group={group} /> : <Empty title="There is no such group" icon={Icons.group} />}

            <HistorySection resource={groups} name={name} live={live} />
          </>
        )}
      </Loaded>
    </Screen>
  );
}

function Members({ group }: { group: Group }) {
  const show = useDialog();
  const mayChange = useCan('patch', groups, { name: group.metadata.name });
  return (
    <DataTable
      label="members"
      rows={[...new Set(group.users)].sort()}
      columns={[{ title: 'Member', cell: (user) => <Link href={links.user(user)}>{user}</Link> }]}
      keyOf={(user) => user}
      textsOf={(user) => [user]}
      actionsOf={(user) => [
        mayChange && {
          title: 'Remove',
          isDanger: true,
          onClick: () => show(<RemoveMemberDialog group={group} user={user} />),
        },
      ]}
      tools={mayChange && <Button onClick={() => show(<AddMemberDialog group={group} />)}>Add member</Button>}
      empty={<Empty title="No members yet" icon={Icons.user} />}
    />
  );
}
