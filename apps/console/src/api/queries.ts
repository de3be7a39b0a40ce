import { MutationCache, QueryClient, useQuery } from '@tanstack/react-query';
import { isPermanentError } from './api-error.js';
import { create } from './request.js';
import { selfAccessReviews, type ObjectKey, type Resource } from './resources.js';

/** Caches what cannot be watched, such as reviews. Any mutation may change them, so it invalidates them all. */
export const queries: QueryClient = new QueryClient({
  defaultOptions: {
    queries: { networkMode: 'always', retry: (failures, error) => failures < 1 && !isPermanentError(error) },
    mutations: { networkMode: 'always' },
  },
  mutationCache: new MutationCache({ onSuccess: () => void queries.invalidateQueries() }),
});

/** Whether the user may do this, so that the console offers only what will work. Undefined while loading. */
export function useCan(verb: string, { group, plural }: Resource<unknown>, scope: ObjectKey = {}) {
  const [resource, subresource] = plural.split('/');
  const resourceAttributes = { verb, group, resource, subresource, ...scope };
  const { data, isError } = useQuery({
    queryKey: ['can', resourceAttributes],
    queryFn: () => create(selfAccessReviews, { spec: { resourceAttributes } }),
    staleTime: 5000,
    refetchInterval: 60_000,
  });
  if (data) return data.status?.allowed === true;
  return isError ? false : undefined;
}
