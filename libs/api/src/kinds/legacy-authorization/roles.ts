import type { z } from 'zod';
import type { ApiObject } from '../../object.js';
import { defineKind } from '../../schema/define-kind.js';
import { anything, list } from '../../schema/fields.js';
import { aggregationRule, ClusterRole, policyRule, Role, type PolicyRule } from '../rbac/roles.js';
import { legacyKindOf } from './conversion.js';

const legacyRule = policyRule.extend({
  attributeRestrictions: anything(
    'No longer supported. A rule that has them is dropped, so that it grants nothing.',
  ),
});
type LegacyRule = z.output<typeof legacyRule>;

const rules = list(legacyRule, 'What the role allows. A rule without apiGroups is about the core group.');

export const LegacyRole = defineKind({
  ...legacyKindOf<ApiObject & { rules: LegacyRule[] }, Role>(Role, {
    fromStored: (role) => ({ rules: role.rules }),
    toStored: (role) => ({ rules: role.rules.flatMap(toRbacRules) }),
  }),
  fields: { rules },
});

const aggregationOf = ({ aggregationRule }: Pick<ClusterRole, 'aggregationRule'>) =>
  aggregationRule && { aggregationRule };

export const LegacyClusterRole = defineKind({
  ...legacyKindOf<Omit<ClusterRole, 'rules'> & { rules: LegacyRule[] }, ClusterRole>(ClusterRole, {
    fromStored: (role) => ({ rules: role.rules, ...aggregationOf(role) }),
    toStored: (role) => ({ rules: role.rules.flatMap(toRbacRules), ...aggregationOf(role) }),
  }),
  fields: { rules, aggregationRule },
});

/** An old rule may be about resources and URLs at once, which RBAC keeps in separate rules. */
function toRbacRules({ attributeRestrictions, ...rule }: LegacyRule): PolicyRule[] {
  if (attributeRestrictions !== undefined) return [];
  const { nonResourceURLs, ...aboutResources } = rule;
  if (!rule.resources) return [rule];
  const resourceRule = {
    ...aboutResources,
    apiGroups: rule.apiGroups ?? [allowsEverything(rule) ? '*' : ''],
  };
  return nonResourceURLs ? [resourceRule, { verbs: rule.verbs, nonResourceURLs }] : [resourceRule];
}

/** How "everything" was written before there were API groups. */
function allowsEverything({ verbs, resources, resourceNames, nonResourceURLs }: PolicyRule): boolean {
  return verbs.join() === '*' && resources?.join() === '*' && !resourceNames && !nonResourceURLs;
}
