import { Label } from '@patternfly/react-core';
import type { VisibleRequest } from '@postern/api';
import { ClustersLabel } from '../members/clusters-label.js';
import { RoleLink } from '../roles/role-link.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Time, useNow } from '../widgets/time.js';
import { DecisionDialog } from './decision-dialog.js';
import { formatDuration } from './format.js';

const COLORS = {
  Pending: 'blue',
  Approved: 'green',
  Denied: 'red',
  Withdrawn: 'grey',
  Expired: 'grey',
} as const;

function Outcome({ request: { status, obstacle } }: { request: VisibleRequest }) {
  const { state, expiresAt, closedBy, comment, binding } = status;
  const now = useNow();
  return (
    <>
      <Label isCompact color={COLORS[state]}>
        {state}
      </Label>{' '}
      {closedBy && `by ${closedBy}`}
      <div className="subtle">
        {state === 'Pending' && (
          <div>
            Expires <Time at={expiresAt} />
          </div>
        )}
        {binding && (
          <div>
            {Date.parse(binding.expiresAt) > now ? 'Ends' : 'Ended'} <Time at={binding.expiresAt} />
          </div>
        )}
        {comment && <q>{comment}</q>}
        {obstacle && <div>You cannot approve it: {obstacle}.</div>}
      </div>
    </>
  );
}

function Actions({ request }: { request: VisibleRequest }) {
  return (
    <div className="request-actions">
      {request.actions.map((action) => (
        <DialogButton
          key={action}
          size="sm"
          variant={action === 'Approve' ? 'primary' : 'secondary'}
          dialog={<DecisionDialog request={request} action={action} />}
        >
          {action}
        </DialogButton>
      ))}
    </div>
  );
}

const REQUESTER: Column<VisibleRequest> = { title: 'Requester', cell: ({ status }) => status.requester.name };

const ACTIONS: Column<VisibleRequest> = {
  title: 'Actions',
  cell: (request) => <Actions request={request} />,
};

const COLUMNS: Column<VisibleRequest>[] = [
  {
    title: 'Role',
    cell: ({ spec }) => (
      <>
        <RoleLink role={spec.role} project={spec.project} /> <ClustersLabel names={spec.clusters} />
      </>
    ),
  },
  {
    title: 'Project',
    cell: ({ spec }) =>
      spec.project ?? (
        <Label isCompact color="orange">
          All projects
        </Label>
      ),
  },
  {
    title: 'For',
    cell: ({ spec }) => <span className="request-duration">{formatDuration(spec.durationSeconds)}</span>,
  },
  { title: 'Reason', cell: ({ spec }) => <span className="request-reason">{spec.reason}</span> },
  { title: 'Requested', cell: ({ createdAt }) => <Time past at={createdAt} /> },
  { title: 'State', cell: (request) => <Outcome request={request} /> },
];

const filterTexts = ({ name, spec, status }: VisibleRequest) => [
  name,
  status.requester.name,
  spec.role.name,
  spec.project,
  spec.reason,
  status.state,
];

const closedLast = ({ status }: VisibleRequest) => Number(status.state !== 'Pending');

interface Props {
  label: string;
  requests: readonly VisibleRequest[];
  showsRequester?: boolean;
}

export function RequestsTable({ requests, showsRequester, ...table }: Props) {
  const hasActions = requests.some(({ actions }) => actions.length > 0);
  return (
    <DataTable
      {...table}
      rows={requests.toSorted((a, b) => closedLast(a) - closedLast(b))}
      columns={[...(showsRequester ? [REQUESTER] : []), ...COLUMNS, ...(hasActions ? [ACTIONS] : [])]}
      empty={null}
      keyOf={({ name }) => name}
      filterTexts={filterTexts}
    />
  );
}
