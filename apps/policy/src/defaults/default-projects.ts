import { CONFIG_NAMESPACE, DEDICATED_PROJECTS, SYSTEM_PROJECTS } from '@postern/api';

/** These exist from the first start, and cannot be deleted. */
export const DEFAULT_PROJECTS: readonly string[] = [
  'default',
  'kube-public',
  'kube-system',
  'openshift',
  SYSTEM_PROJECTS.authentication,
  CONFIG_NAMESPACE,
  SYSTEM_PROJECTS.configManaged,
  SYSTEM_PROJECTS.infra,
  ...DEDICATED_PROJECTS,
];
