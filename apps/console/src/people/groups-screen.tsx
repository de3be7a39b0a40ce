import type { Group } from '@postern/api';
import { Link } from 'wouter';
import { useCan } from '../api/queries.js';
import { groups } from '../api/resources.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import type { Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { LiveTable } from '../widgets/live-table.js';
import { NameList } from '../widgets/name-list.js';
import { Empty } from '../widgets/states.js';
import { CreateGroupDialog } from './group-dialogs.js';

const COLUMNS: Column<Group>[] = [
  { title: 'Name', cell: ({ metadata: { name } }) => <Link href={links.group(name)}>{name}</Link> },
  { title: 'Members', cell: ({ users }) => <NameList label="Members" names={users} linkTo={links.user} /> },
];

const filterTexts = ({ metadata, users }: Group) => [metadata.name, ...users];

export function GroupsScreen() {
  const mayCreate = useCan('create', groups);
  const empty = (
    <Empty title="No groups yet" icon={Icons.group}>
      Create one here, or let an identity provider sync them.
    </Empty>
  );
  return (
    <Screen
      title="Groups"
      subtitle="A role that is granted to a group applies to all of its members."
      actions={mayCreate && <DialogButton dialog={<CreateGroupDialog />}>Create group</DialogButton>}
    >
      <LiveTable of={groups} label="groups" columns={COLUMNS} filterTexts={filterTexts} empty={empty} />
    </Screen>
  );
}
