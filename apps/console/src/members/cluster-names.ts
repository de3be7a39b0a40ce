import { useQuery } from '@tanstack/react-query';
import { create } from '../api/request.js';
import { ownClustersReviews } from '../api/resources.js';

/** The connected clusters that the user can use, as suggestions. */
export function useClusterNames(): string[] {
  const { data } = useQuery({ queryKey: ['cluster names'], queryFn: () => create(ownClustersReviews, {}) });
  return data?.status?.clusters.map(({ name }) => name) ?? [];
}
