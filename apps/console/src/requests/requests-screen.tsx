import { Switch, Title } from '@patternfly/react-core';
import type { VisibleRequest } from '@postern/api';
import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { useCan } from '../api/queries.js';
import { accessRequests } from '../api/resources.js';
import { useRefetchOn } from '../api/use-refetch-on.js';
import { useSession } from '../session/session.js';
import { Screen } from '../shell/screen.js';
import { DialogButton } from '../widgets/dialogs.js';
import { Icons } from '../widgets/icons.js';
import { Empty, Loaded } from '../widgets/states.js';
import { RequestDialog } from './request-dialog.js';
import { RequestsTable } from './requests-table.js';
import { requestsQuery, useRecentRequests } from './use-requests.js';

export function RequestsScreen() {
  const [showsAll, setShowsAll] = useState(false);
  // kubeadmin is not a person, so the server refuses its requests.
  const isPerson = useSession().userName !== 'kube:admin';
  const mayRequest = useCan('create', accessRequests) && isPerson;
  const shown = useQuery(requestsQuery(showsAll));
  // The long list is loaded again only when the short one, which is polled, has changed.
  const recent = useRecentRequests();
  useRefetchOn(shown, { ...recent, data: showsAll ? recent.data : undefined });
  return (
    <Screen
      title="Access requests"
      subtitle="Ask for a role for a limited time. Anyone else who could grant it can approve."
      actions={mayRequest && <DialogButton dialog={<RequestDialog />}>Request access</DialogButton>}
    >
      <Switch
        label="Show the last 30 days"
        isChecked={showsAll}
        onChange={(_, checked) => setShowsAll(checked)}
      />
      <Loaded from={shown} what="access requests">
        {(requests) => <Sections requests={requests} period={showsAll ? '30 days' : 'day'} />}
      </Loaded>
    </Screen>
  );
}

function Sections({ requests, period }: { requests: readonly VisibleRequest[]; period: string }) {
  if (requests.length === 0)
    return (
      <Empty title="No requests" icon={Icons.clock}>
        None is pending, or was closed in the last {period}. You see your own requests here, and those for
        projects in which you grant roles.
      </Empty>
    );
  const sections = [
    { title: 'Requests from others', requests: requests.filter(({ isOwn }) => !isOwn), showsRequester: true },
    { title: 'Your requests', requests: requests.filter(({ isOwn }) => isOwn) },
  ];
  return sections.map(
    ({ title, ...table }) =>
      table.requests.length > 0 && (
        <section key={title}>
          <Title headingLevel="h2" className="section">
            {title}
          </Title>
          <RequestsTable {...table} label={title.toLowerCase()} />
        </section>
      ),
  );
}
