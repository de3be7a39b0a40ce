import { Button, Label } from '@patternfly/react-core';
import type { IdentityProvider, OAuthConfig } from '@postern/api';
import { Link, useLocation } from 'wouter';
import { useCan } from '../api/queries.js';
import { oauthConfigs, passwordFiles, providerReviews } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { links } from '../shell/links.js';
import { Screen } from '../shell/screen.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';
import { Time } from '../widgets/time.js';
import { MoveProviderDialog, RemoveProviderDialog } from './provider-dialogs.js';
import { ProviderTestDialog } from './provider-test-dialog.js';

function columnsOf(config: OAuthConfig | undefined, maySeeUsers?: boolean): Column<IdentityProvider>[] {
  const conditionOf = ({ name }: IdentityProvider, about = 'IdentityProvider') =>
    config?.status?.conditions?.find(({ type }) => type === `${about}/${name}`);
  return [
    { title: 'Name', cell: ({ name }) => name },
    {
      title: 'Type',
      cell: ({ name, type, htpasswd }) => (
        <>
          <div>{type}</div>
          {htpasswd && maySeeUsers && <Link href={links.provider(name, 'users')}>Local users</Link>}
        </>
      ),
    },
    { title: 'Mapping', cell: ({ mappingMethod }) => mappingMethod },
    { title: 'Health', cell: (provider) => <Health {...conditionOf(provider)} /> },
    {
      title: 'Recheck',
      cell: (provider) =>
        provider.recheck ? (
          <Health {...conditionOf(provider, 'Recheck')} passing={`Every ${provider.recheck}`} />
        ) : (
          'Off'
        ),
    },
    { title: 'Changed', cell: (provider) => <Time past at={conditionOf(provider)?.lastTransitionTime} /> },
  ];
}

function Health({
  status,
  message,
  passing = 'Ready',
}: {
  status?: string;
  message?: string;
  passing?: string;
}) {
  if (!status) return <Label isCompact>Checking</Label>;
  return (
    <>
      <Label isCompact status={status === 'True' ? 'success' : 'danger'}>
        {status === 'True' ? passing : 'Failing'}
      </Label>{' '}
      {message}
    </>
  );
}

export function ProvidersScreen() {
  const mayTest = useCan('create', providerReviews);
  const mayEdit = useCan('patch', oauthConfigs, { name: 'cluster' });
  const maySeeUsers = useCan('get', passwordFiles);
  const [, navigate] = useLocation();
  const empty = (
    <Empty title="No identity providers yet" icon={Icons.provider}>
      People log in with local passwords, LDAP, OpenID Connect, GitHub, GitLab or Google.
    </Empty>
  );
  return (
    <Screen
      title="Identity providers"
      subtitle="How people log in, in the order of the login page."
      actions={mayEdit && <Button onClick={() => navigate('/providers/add')}>Add provider</Button>}
    >
      <Loaded from={useLive(oauthConfigs)} what="identity providers">
        {([config]) => (
          <DataTable
            label="providers"
            rows={config?.spec.identityProviders ?? []}
            columns={columnsOf(config, maySeeUsers)}
            keyOf={({ name }) => name}
            filterTexts={({ name, type }) => [name, type]}
            actionsOf={(provider) => [
              mayTest && { title: 'Test', dialog: <ProviderTestDialog provider={provider} /> },
              mayEdit && { title: 'Edit', onClick: () => navigate(links.provider(provider.name, 'edit')) },
              mayEdit &&
                provider !== config?.spec.identityProviders?.[0] && {
                  title: 'Move up',
                  dialog: <MoveProviderDialog provider={provider} />,
                },
              mayEdit && { title: 'Remove', dialog: <RemoveProviderDialog provider={provider} /> },
            ]}
            empty={empty}
          />
        )}
      </Loaded>
    </Screen>
  );
}
