import { isServedByPostern, POSTERN_GROUPS } from '@postern/clusters';
import type { Rule } from '@postern/rbac';

const isComplete = ({ apiGroups = [], resources = [] }: Rule) => apiGroups.length > 0 && resources.length > 0;

/** The part of one of Postern's rules that has an effect in a cluster's context. */
function inPostern(rule: Rule): Rule[] {
  const { apiGroups = [], resources = [] } = rule;
  const groups = new Set(apiGroups.flatMap((group) => (group === '*' ? POSTERN_GROUPS : group)));
  return [...groups]
    .map((group) => ({
      ...rule,
      apiGroups: [group],
      resources: resources.filter((resource) => isServedByPostern({ group, resource })),
    }))
    .filter(isComplete);
}

/** The copy of a role also names Postern's groups, but no request about those reaches the cluster. */
function inCluster(rule: Rule): Rule[] {
  const apiGroups = rule.apiGroups?.filter((group) => !POSTERN_GROUPS.includes(group));
  return [{ ...rule, apiGroups }].filter(isComplete);
}

/** A caller's rules about resources, each from the side that serves the resource. */
export function mergeResourceRules(ofCluster: readonly Rule[], ofPostern: readonly Rule[]): Rule[] {
  return [...ofCluster.flatMap(inCluster), ...ofPostern.flatMap(inPostern)];
}
