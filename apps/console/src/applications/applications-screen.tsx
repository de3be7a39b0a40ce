import { Label, Switch } from '@patternfly/react-core';
import type { OAuthClient } from '@postern/api';
import { useState } from 'react';
import { useCan } from '../api/queries.js';
import { oauthClients } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { NameList } from '../widgets/name-list.js';
import { Empty, Loaded } from '../widgets/states.js';
import {
  CreateApplicationDialog,
  DeleteApplicationDialog,
  EditApplicationDialog,
  NewSecretDialog,
  RevokeOldSecretsDialog,
  SettingsDialog,
} from './application-dialogs.js';
import { apiAccessOf, hasSecret, isBuiltIn } from './application.js';

const ACCESS = {
  none: 'None',
  'user:info': 'user:info',
  'user:full': 'Full',
  any: 'Full',
  other: 'Other scopes',
};

// With no newest secret, the others are not old: revoking them would make the client public.
const hasOldSecrets = ({ secret, additionalSecrets }: OAuthClient) => !!secret && !!additionalSecrets?.length;

const COLUMNS: Column<OAuthClient>[] = [
  {
    title: 'Name',
    cell: (client) => (
      <>
        {client.metadata.name} {isBuiltIn(client) && <Label isCompact>Built in</Label>}
      </>
    ),
  },
  {
    title: 'Redirect URIs',
    cell: ({ redirectURIs }) => <span className="clamped">{redirectURIs.join(' ')}</span>,
  },
  {
    title: 'Who can log in',
    cell: ({ allowedGroups }) => {
      if (!allowedGroups?.length) return allowedGroups ? 'Nobody' : 'Everyone';
      return <NameList label="Allowed groups" names={allowedGroups} linkTo={links.group} />;
    },
  },
  { title: 'API access', cell: (client) => ACCESS[apiAccessOf(client)] },
  {
    title: 'Secret',
    cell: (client) => {
      if (!hasOldSecrets(client)) return hasSecret(client) ? 'Set' : 'None';
      return (
        <Label isCompact status="warning">
          Old one still valid
        </Label>
      );
    },
  },
];

export function ApplicationsScreen() {
  const [showsBuiltIn, setShowsBuiltIn] = useState(false);
  const mayCreate = useCan('create', oauthClients);
  const mayEdit = useCan('patch', oauthClients);
  const mayDelete = useCan('delete', oauthClients);
  const actionsOf = (client: OAuthClient) => [
    { title: 'Show settings', dialog: <SettingsDialog name={client.metadata.name} /> },
    mayEdit && { title: 'Edit', dialog: <EditApplicationDialog client={client} /> },
    mayEdit && hasSecret(client) && { title: 'New secret', dialog: <NewSecretDialog client={client} /> },
    mayEdit &&
      hasOldSecrets(client) && {
        title: 'Revoke old secrets',
        dialog: <RevokeOldSecretsDialog client={client} />,
      },
    mayDelete && { title: 'Delete', dialog: <DeleteApplicationDialog client={client} /> },
  ];
  return (
    <Screen
      title="Applications"
      subtitle="They log people in through Postern, with OpenID Connect or OAuth."
      actions={
        mayCreate && <DialogButton dialog={<CreateApplicationDialog />}>Register application</DialogButton>
      }
    >
      <Loaded from={useLive(oauthClients)} what="applications">
        {(clients) => (
          <DataTable
            label="applications"
            rows={clients.filter((client) => showsBuiltIn || !isBuiltIn(client))}
            columns={COLUMNS}
            keyOf={({ metadata }) => metadata.name}
            filterTexts={({ metadata, redirectURIs }) => [metadata.name, ...redirectURIs]}
            actionsOf={(client) => (isBuiltIn(client) ? [] : actionsOf(client))}
            tools={
              <Switch
                label="Show built-in clients"
                isChecked={showsBuiltIn}
                onChange={(_, on) => setShowsBuiltIn(on)}
              />
            }
            empty={<Empty title="No applications yet" icon={Icons.key} />}
          />
        )}
      </Loaded>
    </Screen>
  );
}
