import { RESERVED_PROJECT_WORDS } from '@postern/contracts';

const DEDICATED_PROJECTS = ['dedicated-admin', 'dedicated-reader'];

/** These exist from the first start, and cannot be deleted. */
export const DEFAULT_PROJECTS: readonly string[] = [
  'default',
  'kube-public',
  'kube-system',
  'openshift',
  'openshift-authentication',
  'openshift-config',
  'openshift-config-managed',
  'openshift-infra',
  ...DEDICATED_PROJECTS,
];

/** Why nobody may request a project of this name, if that is so. */
export function whyReserved(name: string): string | undefined {
  if ([...RESERVED_PROJECT_WORDS, ...DEDICATED_PROJECTS].includes(name))
    return `cannot request a project with the name "${name}"`;
  const prefix = RESERVED_PROJECT_WORDS.find((word) => name.startsWith(`${word}-`));
  return prefix && `cannot request a project starting with "${prefix}-"`;
}

export const whyUndeletable = (name: string) =>
  DEFAULT_PROJECTS.includes(name) ? 'this namespace may not be deleted' : undefined;

/** Dedicated administrators administer these, and no others. */
export const isUserProject = (name: string) => name !== 'default' && !whyReserved(name);
