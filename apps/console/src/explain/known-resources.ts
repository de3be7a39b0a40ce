import { queryOptions } from '@tanstack/react-query';
import { request } from '../api/request.js';
import type { KnownResource } from './question.js';

interface GroupList {
  groups: { name: string; preferredVersion: { groupVersion: string } }[];
}

interface ResourceList {
  resources: { name: string; singularName?: string; shortNames?: string[] }[];
}

async function resourcesAt(path: string, group: string): Promise<KnownResource[]> {
  const { resources } = await request<ResourceList>('GET', path);
  return resources
    .filter(({ name }) => !name.includes('/'))
    .map(({ name, singularName, shortNames = [] }) => ({
      group,
      plural: name,
      aliases: singularName ? [singularName, ...shortNames] : shortNames,
    }));
}

/** The resources from API discovery, in its order of preference. */
export const knownResources = queryOptions({
  queryKey: ['discovery'],
  staleTime: 'static',
  async queryFn() {
    const { groups } = await request<GroupList>('GET', '/apis');
    const lists = await Promise.all([
      resourcesAt('/api/v1', ''),
      ...groups.map(({ name, preferredVersion }) =>
        resourcesAt(`/apis/${preferredVersion.groupVersion}`, name),
      ),
    ]);
    return lists.flat();
  },
});
