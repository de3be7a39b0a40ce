import { MutationCache, QueryClient, useQuery } from '@tanstack/react-query';
import { isRefusal } from './api-error.js';
import { create } from './request.js';
import { selfAccessReviews, type Place, type Resource } from './resources.js';

/** Holds the answers that cannot be watched, such as reviews. Any change made here may alter them. */
export const queries: QueryClient = new QueryClient({
  defaultOptions: {
    queries: { networkMode: 'always', retry: (failures, error) => failures < 1 && !isRefusal(error) },
    mutations: { networkMode: 'always' },
  },
  mutationCache: new MutationCache({ onSuccess: () => void queries.invalidateQueries() }),
});

/** Whether the person may do this, so that the console offers only what will work. Unset until known. */
export function useCan(verb: string, { group, plural }: Resource<unknown>, place: Place = {}) {
  const [resource, subresource] = plural.split('/');
  const resourceAttributes = { verb, group, resource, subresource, ...place };
  const { data, isError } = useQuery({
    queryKey: ['can', resourceAttributes],
    queryFn: () => create(selfAccessReviews, { spec: { resourceAttributes } }),
    staleTime: 5000,
    refetchInterval: 60_000,
  });
  if (data) return data.status?.allowed === true;
  return isError ? false : undefined;
}
