import { Label, Switch } from '@patternfly/react-core';
import { useQuery } from '@tanstack/react-query';
import { useMemo, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { isForbidden } from '../api/api-error.js';
import { useCan } from '../api/queries.js';
import { create } from '../api/request.js';
import { clusterRoleBindings, roleBindings, whoCanReviews } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { POLL_INTERVAL_MS, useRefetchOn } from '../api/use-refetch-on.js';
import { explainLink } from '../explain/question.js';
import { RequestOffer } from '../requests/request-offer.js';
import { RoleLink } from '../roles/role-link.js';
import { DataTable, type Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { ExpiryDialog, RevokeDialog } from './binding-dialogs.js';
import { ClustersLabel } from './clusters-label.js';
import { ExpiryLabel } from './expiry-label.js';
import { GrantDialog } from './grant-dialog.js';
import { isStandard, membersOf, type Member } from './members.js';
import { SubjectName } from './subject-name.js';
import { subjectLabel } from './subjects.js';

const columnsIn = (project: string): Column<Member>[] => [
  { title: 'Member', cell: ({ subject }) => <SubjectName subject={subject} /> },
  {
    title: 'Role',
    cell: ({ role, clusters }) => (
      <>
        <RoleLink role={role} project={project} /> <ClustersLabel names={clusters} />
      </>
    ),
  },
  {
    title: 'Through',
    cell: ({ binding, bindingName }) => (
      <>
        <Label isCompact color={binding ? 'blue' : 'purple'}>
          {binding ? 'This project' : 'Cluster binding'}
        </Label>{' '}
        <span className="subtle">{bindingName}</span>
      </>
    ),
  },
  {
    title: 'Expires',
    cell: ({ expiresAt, bindingName }) =>
      expiresAt ? (
        <ExpiryLabel inColumn at={expiresAt} />
      ) : (
        bindingName && <span className="subtle">Never</span>
      ),
  },
];

const filterTexts = ({ subject, role, bindingName, clusters = [] }: Member) => [
  ...clusters,
  subjectLabel(subject),
  role?.name,
  bindingName,
];

/** Whoever may do this can see the project. */
const getProject = (name: string) => ({ verb: 'get', resource: 'namespaces', name });

function AdminsOnly({ project, onAllowed }: { project: string; onAllowed: () => void }) {
  const listing = {
    verb: 'list',
    group: roleBindings.group,
    resource: roleBindings.plural,
    namespace: project,
  };
  const why = explainLink({ ...getProject(project), project });
  return (
    <Empty
      title="Only the project's admins see its members"
      icon={Icons.lock}
      action={<RequestOffer action={listing} onAllowed={onAllowed} />}
    >
      <Link href={why}>See how you have access</Link>
    </Empty>
  );
}

export function MembersTab({ project }: { project: string }) {
  const bindings = useLive(roleBindings, { namespace: project });
  const review = useQuery({
    queryKey: ['members', project],
    queryFn: () =>
      create(whoCanReviews, { spec: { resourceAttributes: { ...getProject(project), namespace: project } } }),
    enabled: bindings.data !== undefined,
    refetchInterval: POLL_INTERVAL_MS,
  });
  useRefetchOn(review, useLiveIfAllowed(clusterRoleBindings));
  const status = review.data?.status;
  const members = useMemo(
    () => membersOf(bindings.data ?? [], [...(status?.grants ?? []), ...(status?.onClusters ?? [])]),
    [bindings.data, status],
  );
  const warning = review.error?.message ?? (status?.truncated && 'There are too many to list them all.');
  if (isForbidden(bindings.error)) return <AdminsOnly project={project} onAllowed={bindings.refetch} />;
  return (
    <Loaded from={bindings} what="members">
      {() => (
        <>
          {warning && <Notice title="Members from cluster bindings may be missing">{warning}</Notice>}
          <MemberTable project={project} members={members} />
        </>
      )}
    </Loaded>
  );
}

function MemberTable({ project, members }: { project: string; members: readonly Member[] }) {
  const [, navigate] = useLocation();
  const [withStandard, setWithStandard] = useState(false);
  const scope = { namespace: project };
  const mayGrant = useCan('create', roleBindings, scope);
  const mayChange = useCan('patch', roleBindings, scope);
  const ordinary = members.filter((member) => !isStandard(member));

  function actionsOf({ subject, binding, clusters }: Member) {
    const about = {
      who: subject.kind,
      subject: subjectLabel(subject),
      project,
      cluster: clusters?.[0] ?? '',
    };
    const editable = mayChange && binding;
    return [
      {
        title: 'Explain access',
        onClick: () => navigate(explainLink({ ...about, ...getProject(project) })),
      },
      editable && { title: 'Change expiry', dialog: <ExpiryDialog binding={editable} /> },
      editable && {
        title: 'Revoke',
        isDanger: true,
        dialog: <RevokeDialog binding={editable} subject={subject} />,
      },
    ];
  }

  return (
    <DataTable
      label="members"
      rows={withStandard ? members : ordinary}
      columns={columnsIn(project)}
      keyOf={({ key }) => key}
      filterTexts={filterTexts}
      actionsOf={actionsOf}
      tools={
        <>
          {mayGrant && <DialogButton dialog={<GrantDialog project={project} />}>Grant access</DialogButton>}
          <Switch
            label={`Show standard members (${members.length - ordinary.length})`}
            isChecked={withStandard}
            onChange={(_, checked) => setWithStandard(checked)}
          />
        </>
      }
      empty={
        <Empty title="No members yet" icon={Icons.group}>
          Grant a role to a user, a group or a service account.
        </Empty>
      }
    />
  );
}
