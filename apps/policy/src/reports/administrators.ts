import { RBAC_GROUP } from '@postern/api';
import { type Rule, ruleAllows } from '@postern/rbac';

const each = (verbs: string[], groups: string[], resources: string[]) =>
  verbs.flatMap((verb) =>
    groups.flatMap((group) => resources.map((resource) => ({ verb, group, resource }))),
  );

const WRITE = ['create', 'update', 'patch'];
const RBAC_GROUPS = [RBAC_GROUP, 'authorization.openshift.io', ''];

const IN_PROJECT = [
  ...each(WRITE, RBAC_GROUPS, ['rolebindings']),
  ...each(['bind', 'escalate'], [RBAC_GROUP], ['roles', 'clusterroles']),
];

const CLUSTER_WIDE = [
  ...IN_PROJECT,
  ...each(WRITE, RBAC_GROUPS, ['clusterrolebindings']),
  ...each(['impersonate'], ['', 'user.openshift.io'], ['users', 'groups', 'systemusers', 'systemgroups']),
  ...each(WRITE, ['', 'user.openshift.io'], ['groups', 'identities', 'useridentitymappings']),
  ...each(WRITE, ['config.openshift.io'], ['oauths']),
  ...each(['create'], ['', 'oauth.openshift.io'], ['oauthaccesstokens']),
  ...each(['create'], ['postern.io'], ['clientcertificaterequests']),
];

/** Whether a role lets its holder give access to others, or act as another person, even if only for some names. */
export function administers(rules: readonly Rule[], isClusterWide: boolean): boolean {
  const actions = isClusterWide ? CLUSTER_WIDE : IN_PROJECT;
  return rules.some((rule) => {
    const forAnyName = { ...rule, resourceNames: undefined };
    return actions.some((action) => ruleAllows(forAnyName, action));
  });
}
