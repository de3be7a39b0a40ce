import type { User } from '@postern/api';
import { useQuery } from '@tanstack/react-query';
import { request } from '../api/request.js';
import { pathOf, users } from '../api/resources.js';

/** The names of the Identities with which the current user can log in. kubeadmin has none. */
export const useOwnIdentities = () =>
  useQuery({
    queryKey: ['own identities'],
    queryFn: async () => (await request<Partial<User>>('GET', pathOf(users, { name: '~' }))).identities ?? [],
  });
