import { SelfSubjectClustersReview } from '@postern/api';
import { type ApiClient, isApiError } from '../client/api-client.js';
import { CommandError } from '../command-error.js';

/** The names of the clusters on which the caller has a grant. */
export async function usableClusters(api: ApiClient): Promise<string[]> {
  const { status } = await api.review(SelfSubjectClustersReview).catch((error: unknown) => {
    throw isApiError(error, 404)
      ? new CommandError(`${api.connection.server} is too old to connect clusters: upgrade it`)
      : error;
  });
  return status.clusters.map(({ name }) => name);
}
