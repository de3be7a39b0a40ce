/** Builders for the rules of the default roles. A list is written as words separated by spaces. */
import type { PolicyRule } from '@postern/api';

export const READ = 'get list watch';
export const WRITE = 'create update patch delete deletecollection';
export const MANAGE = `${READ} ${WRITE}`;

export const CORE = [''];

/** OpenShift's resources are also served in the core group, and `oc` still uses that for some of them. */
export const openshift = (name: string) => ['', `${name}.openshift.io`];

const words = (text: string) => text.trim().split(/\s+/);

export function can(verbs: string, groups: string | string[], resources: string, names?: string): PolicyRule {
  return {
    verbs: words(verbs),
    apiGroups: typeof groups === 'string' ? words(groups) : groups,
    resources: words(resources),
    ...(names && { resourceNames: words(names) }),
  };
}

export const canGet = (paths: string): PolicyRule => ({ verbs: ['get'], nonResourceURLs: words(paths) });
