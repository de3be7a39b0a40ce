import type { Group } from '@postern/api';
import { Link } from 'wouter';
import { useCan } from '../api/queries.js';
import { groups } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { HistorySection } from '../timeline/timeline.js';
import { DataTable } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { AddMemberDialog, DeleteGroupDialog, RemoveMemberDialog } from './group-dialogs.js';
import { HeldRoles } from './held-roles.js';
import { Section } from './section.js';

export function GroupScreen({ name }: { name: string }) {
  const mayRead = useCan('list', groups, { name }) === true;
  // The system's groups have no object.
  const isStored = mayRead && !name.includes(':');
  const live = useLive(groups, { name, enabled: isStored });
  const group = live.data?.[0];
  const deleteButton = useCan('delete', groups, { name }) && group && (
    <DialogButton variant="secondary" isDanger dialog={<DeleteGroupDialog group={group} />}>
      Delete
    </DialogButton>
  );
  return (
    <Screen title={name} breadcrumbs={mayRead ? [['Groups', '/groups']] : undefined} actions={deleteButton}>
      {isStored && (
        <Loaded from={live} what="this group">
          {() =>
            group ? (
              <Members group={group} />
            ) : (
              <Notice title="There is no such group">Bindings can name it all the same.</Notice>
            )
          }
        </Loaded>
      )}
      <Section title="Roles">
        <HeldRoles group={name} />
      </Section>
      {live.data && <HistorySection resource={groups} name={name} live={live} />}
    </Screen>
  );
}

function Members({ group }: { group: Group }) {
  const mayChange = useCan('patch', groups, { name: group.metadata.name });
  return (
    <DataTable
      label="members"
      rows={[...new Set(group.users)].sort()}
      columns={[{ title: 'Member', cell: (user) => <Link href={links.user(user)}>{user}</Link> }]}
      keyOf={(user) => user}
      filterTexts={(user) => [user]}
      actionsOf={(user) => [
        mayChange && {
          title: 'Remove',
          isDanger: true,
          dialog: <RemoveMemberDialog group={group} user={user} />,
        },
      ]}
      tools={mayChange && <DialogButton dialog={<AddMemberDialog group={group} />}>Add member</DialogButton>}
      empty={<Empty title="No members yet" icon={Icons.user} />}
    />
  );
}
