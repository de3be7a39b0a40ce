/** What a binding that names clusters gives in Postern's own API, in place of its role. */
import { RuleSet } from './rule-set.js';

// No stored role has a key that starts with a slash.
export const SEES_PROJECT_KEY = '/sees-project';
export const NOTHING_KEY = '/nothing';

export const SEES_PROJECT = new RuleSet([
  { verbs: ['get'], apiGroups: [''], resources: ['namespaces'] },
  { verbs: ['get'], apiGroups: ['project.openshift.io'], resources: ['projects'] },
]);

const ROLES = new Map([
  [SEES_PROJECT_KEY, SEES_PROJECT],
  [NOTHING_KEY, new RuleSet([])],
]);

export const builtInRole = (roleKey: string) => ROLES.get(roleKey);
