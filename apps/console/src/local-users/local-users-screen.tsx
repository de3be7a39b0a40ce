import { Label } from '@patternfly/react-core';
import type { PasswordFile } from '@postern/api';
import { useQuery } from '@tanstack/react-query';
import { useCan } from '../api/queries.js';
import { request } from '../api/request.js';
import { passwordChanges, passwordFiles, pathOf, secrets } from '../api/resources.js';
import { POLL_INTERVAL_MS } from '../api/use-refetch-on.js';
import { ABOVE_PROVIDER, WithProvider } from '../providers/provider-screens.js';
import { CONFIG_PROJECT } from '../providers/provider-writes.js';
import { Screen } from '../shell/screen.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { AddLocalUserDialog, RemoveLocalUserDialog, SetPasswordDialog } from './local-user-dialogs.js';

const COLUMNS: Column<PasswordFile['users'][number]>[] = [
  { title: 'Name', cell: ({ name }) => name },
  {
    title: 'Password hash',
    cell: ({ scheme }) => (
      <>
        {scheme}{' '}
        {!/^bcrypt-\d\d/.test(scheme) && (
          <Label isCompact status="warning">
            Weak
          </Label>
        )}
      </>
    ),
  },
];

export function LocalUsersScreen({ name }: { name: string }) {
  return (
    <Screen
      title="Local users"
      subtitle={`Who can log in through the provider ${name}. Postern keeps a hash of each password.`}
      breadcrumbs={ABOVE_PROVIDER}
    >
      <WithProvider name={name}>
        {({ type, htpasswd }) =>
          htpasswd ? (
            <LocalUsers provider={name} secret={htpasswd.fileData.name} />
          ) : (
            <Empty title={`A provider of the type ${type} keeps its users itself`} icon={Icons.provider} />
          )
        }
      </WithProvider>
    </Screen>
  );
}

function LocalUsers({ provider, secret }: { provider: string; secret: string }) {
  const file = useQuery({
    queryKey: ['password file', secret],
    queryFn: () => request<PasswordFile>('GET', pathOf(passwordFiles, { name: secret })),
    refetchInterval: POLL_INTERVAL_MS,
  });
  const mayChange = [
    useCan('create', passwordChanges, { name: secret }),
    useCan('update', secrets, { namespace: CONFIG_PROJECT, name: secret }),
  ].every(Boolean);
  const add = (
    <DialogButton dialog={<AddLocalUserDialog provider={provider} secret={secret} />}>Add user</DialogButton>
  );
  return (
    <Loaded from={file} what="local users">
      {({ users, problems }) => (
        <>
          {problems.length > 0 && (
            <Notice title="Some lines of the file have no effect">{problems.join('; ')}</Notice>
          )}
          <DataTable
            label="local users"
            rows={users}
            columns={COLUMNS}
            keyOf={({ name }) => name}
            filterTexts={({ name }) => [name]}
            tools={mayChange && add}
            actionsOf={({ name }) => [
              mayChange && {
                title: 'Set password',
                dialog: <SetPasswordDialog secret={secret} username={name} />,
              },
              mayChange && {
                title: 'Remove',
                dialog: <RemoveLocalUserDialog secret={secret} username={name} />,
              },
            ]}
            empty={<Empty title="No local users yet" icon={Icons.user} />}
          />
        </>
      )}
    </Loaded>
  );
}
