import { CONFIG_NAMESPACE, SYSTEM_PROJECTS } from '@postern/api';
import { RESERVED_PROJECT_WORDS } from '@postern/contracts';

const DEDICATED_PROJECTS = [SYSTEM_PROJECTS.dedicatedAdmin, SYSTEM_PROJECTS.dedicatedReader];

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

/** Returns why the name is reserved, if it is. Nobody may request a project with such a name. */
export function whyReserved(name: string): string | undefined {
  if ([...RESERVED_PROJECT_WORDS, ...DEDICATED_PROJECTS].includes(name))
    return `cannot request a project with the name "${name}"`;
  const prefix = RESERVED_PROJECT_WORDS.find((word) => name.startsWith(`${word}-`));
  return prefix && `cannot request a project starting with "${prefix}-"`;
}

/** Dedicated administrators administer these, and no others. */
export const isUserProject = (name: string) => name !== 'default' && !whyReserved(name);
