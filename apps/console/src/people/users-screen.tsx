import type { User } from '@postern/api';
import { Link } from 'wouter';
import { users } from '../api/resources.js';
import { DisabledLabel, useDisabledNames } from '../offboarding/disabled.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import type { Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { LiveTable } from '../widgets/live-table.js';
import { NameList } from '../widgets/name-list.js';
import { Empty } from '../widgets/states.js';
import { useMemberships } from './memberships.js';

const filterTexts = ({ metadata, fullName, identities }: User) => [metadata.name, fullName, ...identities];

export function UsersScreen() {
  const memberships = useMemberships();
  const disabled = useDisabledNames();
  const columns: Column<User>[] = [
    {
      title: 'Name',
      cell: ({ metadata: { name } }) => (
        <>
          <Link href={links.user(name)}>{name}</Link> {disabled.has(name) && <DisabledLabel />}
        </>
      ),
    },
    { title: 'Full name', cell: ({ fullName }) => <span className="clamped">{fullName}</span> },
    { title: 'Identities', cell: ({ identities }) => <NameList label="Identities" names={identities} /> },
    {
      title: 'Groups',
      cell: ({ metadata }) =>
        memberships && (
          <NameList label="Groups" names={memberships.get(metadata.name) ?? []} linkTo={links.group} />
        ),
    },
  ];
  const empty = (
    <Empty title="No users yet" icon={Icons.user}>
      People appear here at their first login through an <Link href="/providers">identity provider</Link>.
    </Empty>
  );
  return (
    <Screen
      title="Users"
      subtitle="People appear here at their first login. To give someone a local password, open Identity providers."
    >
      <LiveTable of={users} label="users" columns={columns} filterTexts={filterTexts} empty={empty} />
    </Screen>
  );
}
