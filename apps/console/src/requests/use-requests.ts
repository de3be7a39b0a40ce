import type { VisibleRequest } from '@postern/api';
import { useQuery } from '@tanstack/react-query';
import { useCan } from '../api/queries.js';
import { create } from '../api/request.js';
import { ownRequestsReviews } from '../api/resources.js';

/** A project's admins cannot watch requests, because the objects are cluster-wide. */
const POLL_MS = 5_000;
/** The server checks each request at each poll, so a longer list is polled less often. */
const REQUESTS_PER_POLL = 50;

const pollingInterval = (requests: readonly VisibleRequest[] = []) =>
  POLL_MS * Math.max(1, requests.length / REQUESTS_PER_POLL);

async function loadRequests(all: boolean): Promise<VisibleRequest[]> {
  const found = new Map<string, VisibleRequest>();
  let next: string | undefined;
  do {
    const { status } = await create(ownRequestsReviews, { spec: { all, continue: next } });
    for (const request of status?.requests ?? []) found.set(request.name, request);
    next = status?.continue;
  } while (next);
  return [...found.values()].sort((a, b) => b.createdAt.localeCompare(a.createdAt));
}

export const requestsQuery = (all: boolean) => ({
  queryKey: ['access requests', all],
  queryFn: () => loadRequests(all),
});

/** The pending and recently closed requests that concern the user, newest first, if they may list those. */
export function useRecentRequests() {
  const enabled = useCan('create', ownRequestsReviews) === true;
  return useQuery({
    ...requestsQuery(false),
    enabled,
    refetchInterval: ({ state }) => pollingInterval(state.data),
    staleTime: POLL_MS,
  });
}
