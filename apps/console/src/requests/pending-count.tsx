import { Badge } from '@patternfly/react-core';
import { useEffect, useRef } from 'react';
import { queries, useCan } from '../api/queries.js';
import { accessRequests } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { useRefetchOn } from '../api/use-refetch-on.js';
import { useRecentRequests } from './use-requests.js';

/** An approval changes what the user may do, so every cached answer is out of date. */
function useRefreshOnApproval(approved: string | undefined): void {
  const seen = useRef(approved);
  useEffect(() => {
    if (approved && seen.current !== undefined) void queries.invalidateQueries();
    seen.current = approved;
  }, [approved]);
}

/** How many requests wait for the user's decision. It is always on the page, and keeps the requests current. */
export function PendingCount() {
  const requests = useRecentRequests();
  const enabled = useCan('watch', accessRequests) === true;
  useRefetchOn(requests, useLive(accessRequests, { enabled, fields: { 'status.state': 'Pending' } }));
  useRefreshOnApproval(
    requests.data?.flatMap(({ name, isOwn, status }) => (isOwn && status.binding ? name : [])).join(),
  );
  const count = requests.data?.filter(({ actions }) => actions.includes('Approve')).length ?? 0;
  return (
    count > 0 && (
      <Badge className="pending-count" screenReaderText="waiting for you">
        {count}
      </Badge>
    )
  );
}
