import { dnsSubdomain, quote, SelfAccessRequestsReview, type VisibleRequest } from '@postern/api';
import { type ApiClient, isApiError } from '../client/api-client.js';
import { CommandError } from '../command-error.js';

/** All pages of the requests that the caller may see, oldest first. */
export async function visibleRequests(
  api: ApiClient,
  spec: SelfAccessRequestsReview['spec'],
): Promise<VisibleRequest[]> {
  const found = new Map<string, VisibleRequest>();
  let next: string | undefined;
  do {
    const { status } = await api
      .review(SelfAccessRequestsReview, { ...spec, continue: next })
      .catch((error: unknown) => {
        if (!isApiError(error, 404)) throw error;
        throw new CommandError(`${api.connection.server} runs a version of Postern without access requests`);
      });
    for (const request of status.requests) found.set(request.name, request);
    next = status.continue;
  } while (next);
  return [...found.values()].sort((a, b) => a.createdAt.localeCompare(b.createdAt));
}

export async function visibleRequest(api: ApiClient, name: string): Promise<VisibleRequest> {
  const [request] = dnsSubdomain(name) ? [] : await visibleRequests(api, { name });
  if (request) return request;
  throw new CommandError(`there is no request ${quote(name)} that you may see; postern requests lists them`);
}
