import { Content } from '@patternfly/react-core';
import type { ApiObject } from '@postern/api';
import { useCan } from '../api/queries.js';
import { remove } from '../api/request.js';
import {
  accessTokens,
  issuedCertificates,
  loginSessions,
  refreshTokens,
  type Resource,
} from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { type Column, DataTable } from '../widgets/data-table.js';
import { FormDialog } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { NameList } from '../widgets/name-list.js';
import { Empty, Loaded } from '../widgets/states.js';
import { Time, useNow } from '../widgets/time.js';
import { Section } from './section.js';

interface Details {
  issuedTo?: string;
  /** A token's scopes, or a certificate's groups. */
  carries: readonly string[];
  expiresAt: number;
}

interface Credential extends Details {
  type: string;
  object: ApiObject;
  /** Unset if the viewer may not. */
  revoke: (() => Promise<unknown>) | undefined;
}

const createdAt = ({ metadata }: ApiObject) => Date.parse(metadata.creationTimestamp ?? '');
const shortName = ({ metadata: { name } }: ApiObject) => (name.length > 16 ? `${name.slice(0, 15)}…` : name);

function useCredentials<T extends ApiObject>(
  type: string,
  resource: Resource<T>,
  fields: Record<string, string>,
  detailsOf: (object: T) => Details,
) {
  const mayList = useCan('list', resource);
  const mayRevoke = useCan('delete', resource);
  const live = useLive(resource, { enabled: mayList === true, fields });
  const found = live.data?.map((object): Credential => ({
    ...detailsOf(object),
    type,
    object,
    revoke: mayRevoke ? () => remove(resource, object) : undefined,
  }));
  return { ...live, type, mayList, data: mayList === false ? [] : found };
}

const COLUMNS: Column<Credential>[] = [
  { title: 'Type', cell: ({ type }) => type },
  { title: 'Name', cell: ({ object }) => <code title={object.metadata.name}>{shortName(object)}</code> },
  { title: 'Issued to', cell: ({ issuedTo }) => issuedTo },
  { title: 'Scopes or groups', cell: ({ carries }) => <NameList label="Scopes or groups" names={carries} /> },
  { title: 'Created', cell: ({ object }) => <Time past at={createdAt(object)} /> },
  { title: 'Expires', cell: ({ expiresAt }) => (expiresAt < Infinity ? <Time at={expiresAt} /> : 'Never') },
];

const filterTexts = ({ type, object, issuedTo, carries }: Credential) => [
  `${type} ${shortName(object)}`,
  object.metadata.name,
  issuedTo,
  ...carries,
];

/** A user's live tokens and certificates, and which of their credentials the viewer may not see. */
export function UserCredentials({ name }: { name: string }) {
  const now = useNow();
  const lists = [
    useCredentials('Token', accessTokens, { userName: name }, (token) => ({
      issuedTo: token.clientName,
      carries: token.scopes,
      expiresAt: token.expiresIn ? createdAt(token) + token.expiresIn * 1000 : Infinity,
    })),
    useCredentials(
      'Refresh token',
      refreshTokens,
      { userName: name },
      ({ clientName, scopes, expiresAt }) => ({
        issuedTo: clientName,
        carries: scopes,
        expiresAt: Date.parse(expiresAt),
      }),
    ),
    useCredentials('Certificate', issuedCertificates, { user: name }, ({ groups, notAfter }) => ({
      carries: groups,
      expiresAt: Date.parse(notAfter),
    })),
  ];
  const hidden = [...lists, { type: 'Session', mayList: useCan('list', loginSessions) }]
    .filter(({ mayList }) => mayList === false)
    .map(({ type }) => `${type.toLowerCase()}s`);
  const all = {
    data: lists.every(({ data }) => data) ? lists.flatMap(({ data = [] }) => data) : undefined,
    error: lists.find(({ error }) => error)?.error,
    refetch: () => lists.forEach(({ refetch }) => refetch()),
  };
  return (
    <Section title="Tokens and certificates">
      {hidden.length > 0 && (
        <Content component="p" className="subtle">
          Not shown, because you may not list them: {hidden.join(', ')}.
        </Content>
      )}
      {lists.some(({ mayList }) => mayList) && (
        <Loaded from={all} what="this user's credentials">
          {(credentials) => (
            <DataTable
              label="credentials"
              rows={credentials.filter(({ expiresAt }) => now < expiresAt)}
              columns={COLUMNS}
              keyOf={({ type, object }) => `${type}/${object.metadata.name}`}
              filterTexts={filterTexts}
              actionsOf={(credential) => [
                credential.revoke && {
                  title: 'Revoke',
                  isDanger: true,
                  dialog: <RevokeDialog user={name} {...credential} revoke={credential.revoke} />,
                },
              ]}
              empty={
                <Empty
                  title={hidden.length > 0 ? 'None that you may see' : 'No tokens or certificates'}
                  icon={Icons.key}
                />
              }
            />
          )}
        </Loaded>
      )}
    </Section>
  );
}

function RevokeDialog({
  user,
  type,
  object,
  revoke,
}: Credential & { user: string; revoke: () => Promise<unknown> }) {
  return (
    <FormDialog title={`Revoke this ${type.toLowerCase()}?`} action="Revoke" danger submit={revoke}>
      <p>
        <code>{shortName(object)}</code> of <strong>{user}</strong> stops working at once. This cannot be
        undone.
      </p>
    </FormDialog>
  );
}
