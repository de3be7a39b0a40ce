import { Label } from '@patternfly/react-core';
import { useQuery } from '@tanstack/react-query';
import { useMemo } from 'react';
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
import { DataTable, type Column } from '../widgets/data-table.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Notice } from '../widgets/notice.js';
import { Empty, Loaded } from '../widgets/states.js';
import { useSystemSwitch } from '../widgets/system-switch.js';
import { GrantDialog } from './grant-dialog.js';
import { bindingActions, memberColumns, memberTexts } from './member-columns.js';
import { isStandard, membersOf, type Member } from './members.js';
import { subjectLabel } from './subjects.js';

const THROUGH: Column<Member> = {
  title: 'Through',
  cell: ({ binding, bindingName }) => (
    <>
      <Label isCompact color={binding ? 'blue' : 'purple'}>
        {binding ? 'This project' : 'Cluster binding'}
      </Label>{' '}
      <span className="subtle">{bindingName}</span>
    </>
  ),
};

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
  const scope = { namespace: project };
  const mayGrant = useCan('create', roleBindings, scope);
  const mayChange = useCan('patch', roleBindings, scope);
  const { shown, toggle } = useSystemSwitch('standard members', members, isStandard);

  function actionsOf(member: Member) {
    const { subject, clusters } = member;
    const about = {
      who: subject.kind,
      subject: subjectLabel(subject),
      project,
      cluster: clusters?.[0] ?? '',
    };
    return [
      {
        title: 'Explain access',
        onClick: () => navigate(explainLink({ ...about, ...getProject(project) })),
      },
      ...(mayChange ? bindingActions(member) : []),
    ];
  }

  return (
    <DataTable
      label="members"
      rows={shown}
      columns={memberColumns(THROUGH, project)}
      keyOf={({ key }) => key}
      filterTexts={memberTexts}
      actionsOf={actionsOf}
      tools={
        <>
          {mayGrant && <DialogButton dialog={<GrantDialog project={project} />}>Grant access</DialogButton>}
          {toggle}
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
