import type { GrantableRole, GrantableRolesReview } from '@postern/api';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { create } from '../api/request.js';
import { grantableRolesReviews } from '../api/resources.js';

type Status = NonNullable<GrantableRolesReview['status']>;

async function allPages(spec: GrantableRolesReview['spec']): Promise<Status> {
  let all: Status = { roles: [] };
  do {
    const { status } = await create(grantableRolesReviews, { spec: { ...spec, continue: all.continue } });
    all = { ...all, ...status, roles: [...all.roles, ...(status?.roles ?? [])], continue: status?.continue };
  } while (all.continue);
  return all;
}

/** What the user can grant in a project, or cluster-wide without one. */
export const useGrantableRoles = (namespace: string | undefined, clusters?: readonly string[]) =>
  useQuery({
    queryKey: ['grantable roles', namespace, clusters],
    queryFn: () => allPages({ namespace, clusters: clusters && [...clusters] }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });

export const roleKey = ({ kind, name }: Pick<GrantableRole, 'kind' | 'name'>) => `${kind}/${name}`;

/** The latest expiry with which the role can be granted, if there is one. */
export const latestExpiryOf = (role: GrantableRole | undefined) =>
  role?.until === undefined ? undefined : Date.parse(role.until);
