import { Button } from '@patternfly/react-core';
import type { ServiceAccount } from '@postern/api';
import { useCan } from '../api/queries.js';
import { accountTokens, serviceAccounts } from '../api/resources.js';
import { SubjectName } from '../members/subject-name.js';
import type { Column } from '../widgets/data-table.js';
import { useDialog } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { LiveTable } from '../widgets/live-table.js';
import { NameList } from '../widgets/name-list.js';
import { Empty } from '../widgets/states.js';
import { AccountTokenDialog, CreateAccountDialog, DeleteAccountDialog } from './account-dialogs.js';

const COLUMNS: Column<ServiceAccount>[] = [
  {
    title: 'Name',
    cell: ({ metadata: { name } }) => <SubjectName subject={{ kind: 'ServiceAccount', name }} />,
  },
  {
    title: 'User name',
    cell: ({ metadata: { namespace = '', name } }) => (
      <code>{`system:serviceaccount:${namespace}:${name}`}</code>
    ),
  },
  {
    title: 'Secrets',
    cell: ({ secrets }) => <NameList label="Secrets" names={secrets.map(({ name }) => name)} />,
  },
];

const textsOf = ({ metadata }: ServiceAccount) => [metadata.name];

export function AccountsTab({ project }: { project: string }) {
  const show = useDialog();
  const place = { namespace: project };
  const mayCreate = useCan('create', serviceAccounts, place);
  const mayDelete = useCan('delete', serviceAccounts, place);
  const mayIssue = useCan('create', accountTokens, place);

  const actionsOf = (account: ServiceAccount) => [
    mayIssue && { title: 'Create token', onClick: () => show(<AccountTokenDialog account={account} />) },
    mayDelete && {
      title: 'Delete',
      isDanger: true,
      onClick: () => show(<DeleteAccountDialog account={account} />),
    },
  ];
  const createButton = mayCreate && (
    <Button onClick={() => show(<CreateAccountDialog project={project} />)}>Create service account</Button>
  );
  return (
    <LiveTable
      of={serviceAccounts}
      namespace={project}
      label="service accounts"
      columns={COLUMNS}
      textsOf={textsOf}
      actionsOf={actionsOf}
      tools={createButton}
      empty={<Empty title="No service accounts" icon={Icons.account} />}
    />
  );
}
