import { Alert, Button, Content, Label, Switch } from '@patternfly/react-core';
import type { AccessSummary, HeldRole } from '@postern/api';
import { useInfiniteQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { Link } from 'wouter';
import { create } from '../api/request.js';
import { accessSummaries } from '../api/resources.js';
import { POLL_INTERVAL_MS } from '../api/use-refetch-on.js';
import { BindingPlace } from '../explain/binding-place.js';
import { Notes } from '../explain/notes.js';
import { ClustersLabel } from '../members/clusters-label.js';
import { ExpiryLabel } from '../members/expiry-label.js';
import { RoleLink } from '../roles/role-link.js';
import { links } from '../shell/links.js';
import { type Column, DataTable } from '../widgets/data-table.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { Time } from '../widgets/time.js';

type Row = HeldRole & { key: string };

/** The binding that names the subject. For a holders' group, it is the one that makes them a member. */
const ownBinding = ({ binding, through }: HeldRole) => through?.binding ?? binding;

function HowHeld({ grant: { subject, through, membership } }: { grant: HeldRole }) {
  const { name = '' } = through?.subject ?? subject ?? {};
  const groups = {
    Stored: (
      <>
        Group <Link href={links.group(name)}>{name}</Link>
      </>
    ),
    Virtual: name.startsWith('system:authenticated') ? 'As everyone' : `Group ${name}`,
    Certificate: `Group ${name} of a certificate`,
    Credential: `Group ${name} of your credential`,
  };
  return (
    <>
      {membership ? groups[membership] : 'Directly'}
      {through && <div className="subtle">as a holder of {through.role?.name}</div>}
    </>
  );
}

function Granted({ grant }: { grant: HeldRole }) {
  const { binding, default: isDefault } = grant.through ?? grant;
  const { createdBy = '', createdAt, subjectAddedBy = createdBy, subjectAddedAt = createdAt } = binding;
  // An impersonator can take such a name.
  if (isDefault && subjectAddedBy.startsWith('system:postern:')) return 'By default';
  return (
    <>
      {subjectAddedAt && (
        <div>
          <Time past at={subjectAddedAt} />, {binding.approvedBy && 'approved '}by {subjectAddedBy}
        </div>
      )}
      {binding.changedBy && (
        <div>
          Changed by {binding.changedBy} <Time past at={binding.changedAt} />
        </div>
      )}
      {binding.reason && (
        <div className="subtle clamped" title={binding.reason}>
          {binding.reason}
        </div>
      )}
    </>
  );
}

const COLUMNS: Column<Row>[] = [
  { title: 'Project', cell: ({ binding }) => <BindingPlace binding={binding} /> },
  {
    title: 'Role',
    cell: ({ role, binding, through, missingRole, appliesOn }) => {
      const named = through?.binding.clusters ?? binding.clusters;
      return (
        <>
          <RoleLink role={role} project={binding.namespace} /> <ClustersLabel names={named} />
          {missingRole && (
            <Label isCompact color="red">
              Missing
            </Label>
          )}
          {!named && appliesOn && <div className="subtle">also on {appliesOn.join(', ')}</div>}
        </>
      );
    },
  },
  { title: 'Held', cell: (grant) => <HowHeld grant={grant} /> },
  { title: 'Granted', cell: (grant) => <Granted grant={grant} /> },
  { title: 'Expires', cell: ({ until }) => (until ? <ExpiryLabel inColumn at={until} /> : 'Never') },
  {
    title: 'Last used',
    cell: ({ lastUsedAt }) =>
      lastUsedAt ? <Time past at={lastUsedAt} /> : <span className="subtle">Not recorded</span>,
  },
];

const filterTexts = (grant: Row) => [
  grant.role?.name,
  grant.binding.namespace,
  (grant.through ?? grant).subject?.name,
  ownBinding(grant).name,
  ownBinding(grant).reason,
];

/** Every role of a user, an account or a group. Without either, the viewer's own. */
export function HeldRoles(subject: Pick<AccessSummary['spec'], 'user' | 'group'>) {
  const [system, setSystem] = useState(false);
  const summary = useInfiniteQuery({
    queryKey: ['summary', subject, system],
    queryFn: ({ pageParam }) =>
      create(accessSummaries, { spec: { ...subject, system, continue: pageParam } }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ status }) => status?.continue,
    // Keeps the switch in place, and its focus, while the other answer loads.
    placeholderData: (previous, query) =>
      JSON.stringify(query?.queryKey[1]) === JSON.stringify(subject) ? previous : undefined,
    refetchInterval: POLL_INTERVAL_MS,
  });
  const showDefaults = !subject.group && (
    <Switch label="Show the roles that everyone has" isChecked={system} onChange={(_, on) => setSystem(on)} />
  );
  return (
    <Loaded from={summary} what="the roles">
      {({ pages }) => {
        const statuses = pages.flatMap(({ status }) => status ?? []);
        const rows = statuses
          .flatMap(({ grants }) => grants)
          .map((grant, index) => ({ ...grant, key: String(index) }));
        const isPartial = statuses.some(({ partial }) => partial);
        return (
          <>
            {statuses[0]?.disabled && (
              <Alert className="spaced" component="p" isInline variant="danger" title="This user is disabled">
                They keep these roles, but cannot use them until they are enabled.
              </Alert>
            )}
            <Notes notes={[...new Set(statuses.flatMap(({ notes = [] }) => notes))]} />
            {summary.hasNextPage && (
              <Notice title={`These are only the first ${rows.length} roles`}>
                <Button
                  variant="link"
                  isInline
                  isLoading={summary.isFetchingNextPage}
                  onClick={() => void summary.fetchNextPage()}
                >
                  Load more
                </Button>
              </Notice>
            )}
            <DataTable
              label="roles"
              rows={rows}
              columns={COLUMNS}
              keyOf={({ key }) => key}
              filterTexts={filterTexts}
              tools={showDefaults}
              empty={<Empty title={isPartial ? 'No roles that you may see' : 'No roles'} icon={Icons.role} />}
            />
            {rows.length > 0 && (
              <Content component="p" className="subtle">
                The recording of uses began <Time past at={statuses[0]?.usesRecordedSince} />.
              </Content>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
