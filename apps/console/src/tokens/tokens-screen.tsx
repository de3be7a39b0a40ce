import { Button, Label } from '@patternfly/react-core';
import type { UserOAuthAccessToken as Token } from '@postern/api';
import { remove } from '../api/request.js';
import { ownTokens } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { useSession } from '../session/session.js';
import { Screen } from '../shell/screen.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { FormDialog } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { NameList } from '../widgets/name-list.js';
import { Empty, Loaded } from '../widgets/states.js';
import { Time } from '../widgets/time.js';

const createdAt = ({ metadata }: Token) => Date.parse(metadata.creationTimestamp ?? '');
const shortName = ({ metadata }: Token) => `${metadata.name.slice(0, 15)}…`;
const filterTexts = (token: Token) => [token.clientName, token.metadata.name, ...token.scopes];

const columnsFor = (sessionToken: string): Column<Token>[] => [
  {
    title: 'Issued to',
    cell: ({ clientName, metadata }) => (
      <>
        {clientName}{' '}
        {metadata.name === sessionToken && (
          <Label isCompact color="green">
            This session
          </Label>
        )}
      </>
    ),
  },
  { title: 'Digest', cell: (token) => <code title={token.metadata.name}>{shortName(token)}</code> },
  { title: 'Scopes', cell: ({ scopes }) => <NameList label="Scopes" names={scopes} /> },
  { title: 'Created', cell: (token) => <Time past at={createdAt(token)} /> },
  {
    title: 'Expires',
    cell: (token) => (token.expiresIn ? <Time at={createdAt(token) + token.expiresIn * 1000} /> : 'Never'),
  },
];

export function TokensScreen() {
  const { tokenName } = useSession();
  const actionsOf = (token: Token) => [
    token.metadata.name !== tokenName && {
      title: 'Revoke',
      isDanger: true,
      dialog: <RevokeTokenDialog token={token} />,
    },
  ];
  return (
    <Screen
      title="Your tokens"
      subtitle="Each login gives a token that acts as you. Revoke those that you no longer need or do not know."
      actions={
        <Button component="a" variant="secondary" href="/oauth/token/request" target="_blank" rel="noopener">
          Get a token for the command line
        </Button>
      }
    >
      <Loaded from={useLive(ownTokens)} what="your tokens">
        {(tokens) => (
          <DataTable
            label="tokens"
            rows={tokens.toSorted((a, b) => createdAt(b) - createdAt(a))}
            columns={columnsFor(tokenName)}
            keyOf={({ metadata }) => metadata.name}
            filterTexts={filterTexts}
            actionsOf={actionsOf}
            empty={<Empty title="No tokens" icon={Icons.key} />}
          />
        )}
      </Loaded>
    </Screen>
  );
}

function RevokeTokenDialog({ token }: { token: Token }) {
  return (
    <FormDialog title="Revoke this token?" action="Revoke" danger submit={() => remove(ownTokens, token)}>
      <p>
        The token <code>{shortName(token)}</code> of <strong>{token.clientName}</strong> stops working at
        once.
      </p>
    </FormDialog>
  );
}
