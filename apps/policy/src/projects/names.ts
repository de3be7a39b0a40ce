const RESERVED = ['openshift', 'kubernetes', 'kube'];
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
  if ([...RESERVED, ...DEDICATED_PROJECTS].includes(name))
    return `cannot request a project with the name "${name}"`;
  const prefix = RESERVED.find((word) => name.startsWith(`${word}-`));
  return prefix && `cannot request a project starting with "${prefix}-"`;
}

export const whyUndeletable = (name: string) =>
  DEFAULT_PROJECTS.includes(name) ? 'this namespace may not be deleted' : undefined;

/** Dedicated administrators administer these, and no others. */
export const isUserProject = (name: string) => name !== 'default' && !whyReserved(name);

/** These hold Postern's own configuration, and the accounts of controllers. */
export const isSystemProject = (name: string) =>
  RESERVED.some((word) => name === word || name.startsWith(`${word}-`));
