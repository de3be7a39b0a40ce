import type { BOOTSTRAP_SECRET } from '@postern/api';
import {
  clusterRoleBindings,
  disabledUsers,
  groups,
  oauthConfigs,
  projects,
  secrets,
  users,
} from '../api/resources.js';
import { useLive, type Query } from '../api/use-live.js';
import { isSystemProject } from '../projects/system-projects.js';
import { useSession } from '../session/session.js';
import { progressOf, type Progress } from './progress.js';

export const KUBEADMIN_SECRET: Omit<typeof BOOTSTRAP_SECRET, 'key'> = {
  namespace: 'kube-system',
  name: 'kubeadmin',
};

/** It has no data until every list has, so that a step never looks done or open by mistake. */
export function useProgress(): Query<Progress> {
  const { userName } = useSession();
  const lists = {
    configs: useLive(oauthConfigs),
    bindings: useLive(clusterRoleBindings),
    groups: useLive(groups),
    users: useLive(users),
    disabled: useLive(disabledUsers),
    projects: useLive(projects),
    kubeadmin: useLive(secrets, KUBEADMIN_SECRET),
  };
  const all = Object.values(lists);
  const data = all.every((list) => list.data)
    ? progressOf({
        config: lists.configs.data?.[0],
        bindings: lists.bindings.data ?? [],
        groups: lists.groups.data ?? [],
        users: lists.users.data ?? [],
        disabled: lists.disabled.data ?? [],
        projects: lists.projects.data?.filter(({ metadata }) => !isSystemProject(metadata.name)) ?? [],
        hasKubeadmin: !!lists.kubeadmin.data?.length,
        viewer: userName,
      })
    : undefined;
  return {
    data,
    error: all.find(({ error }) => error)?.error,
    refetch: () => all.map((list) => list.refetch()),
  };
}
