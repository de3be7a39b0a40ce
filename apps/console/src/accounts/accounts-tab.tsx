import type { ServiceAccount } from '@postern/api';
import { Link } from 'wouter';
import { useCan } from '../api/queries.js';
import { accountTokens, serviceAccounts } from '../api/resources.js';
import { SubjectName } from '../members/subject-name.js';
import { accountUserName } from '../members/subjects.js';
import { links } from '../shell/links.js';
import type { Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { LiveTable } from '../widgets/live-table.js';
import { NameList } from '../widgets/name-list.js';
import { Empty } from '../widgets/states.js';
import { AccountTokenDialog, CreateAccountDialog, DeleteAccountDialog } from './account-dialogs.js';

const COLUMNS: Column<ServiceAccount>[] = [
  {
    title: 'Name',
    cell: ({ metadata }) => (
      <Link href={links.user(accountUserName(metadata))}>
        <SubjectName subject={{ kind: 'ServiceAccount', name: metadata.name }} />
      </Link>
    ),
  },
  { title: 'User name', cell: ({ metadata }) => <code>{accountUserName(metadata)}</code> },
  {
    title: 'Secrets',
    cell: ({ secrets }) => <NameList label="Secrets" names={secrets.map(({ name }) => name)} />,
  },
];

const filterTexts = ({ metadata }: ServiceAccount) => [metadata.name];

export function AccountsTab({ project }: { project: string }) {
  const scope = { namespace: project };
  const mayCreate = useCan('create', serviceAccounts, scope);
  const mayDelete = useCan('delete', serviceAccounts, scope);
  const mayIssue = useCan('create', accountTokens, scope);

  const actionsOf = (account: ServiceAccount) => [
    mayIssue && { title: 'Create token', dialog: <AccountTokenDialog account={account} /> },
    mayDelete && { title: 'Delete', isDanger: true, dialog: <DeleteAccountDialog account={account} /> },
  ];
  const createButton = mayCreate && (
    <DialogButton dialog={<CreateAccountDialog project={project} />}>Create service account</DialogButton>
  );
  return (
    <LiveTable
      of={serviceAccounts}
      namespace={project}
      label="service accounts"
      columns={COLUMNS}
      filterTexts={filterTexts}
      actionsOf={actionsOf}
      tools={createButton}
      empty={<Empty title="No service accounts" icon={Icons.account} />}
    />
  );
}
