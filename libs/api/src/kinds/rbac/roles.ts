import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { Column, ObjectOf } from '../../kind.js';
import { LIMITS } from '../../limits.js';
import type { ApiObject } from '../../object.js';
import { defineKind, eventsOf } from '../../schema/define-kind.js';
import {
  labelSelector,
  list,
  nullAsEmpty,
  optionalList,
  optionalTexts,
  struct,
} from '../../schema/fields.js';
import type { FieldError } from '../../status.js';
import {
  checkEach,
  checkName,
  errorIf,
  forbiddenField,
  invalidValue,
  required,
  tooMany,
} from '../../validation/field-errors.js';
import { checkLabels } from '../../validation/metadata.js';
import { labelValue, pathSegment, qualifiedName } from '../../validation/name-rules.js';
import { RBAC_GROUP } from '../../well-known.js';

const ruleText = nullAsEmpty(z.string());

export const policyRule = z.object({
  verbs: list(ruleText, 'What may be done, such as get or create. * means every verb.'),
  apiGroups: optionalList(ruleText, 'The groups of the resources. "" is the core group, and * every group.'),
  resources: optionalList(ruleText, 'Plural names, such as pods or pods/log. * means every resource.'),
  // Null is refused here: the empty name matches every list and watch.
  resourceNames: optionalTexts('Limits the rule to objects of these names.'),
  nonResourceURLs: optionalList(
    ruleText,
    'Paths that are not resources. A final * matches any rest. Cluster roles only.',
  ),
});
export type PolicyRule = z.output<typeof policyRule>;

const roleSelector = labelSelector('Selects cluster roles by their labels.');
export type LabelSelector = z.output<typeof roleSelector>;

export const aggregationRule = struct('Makes the rules those of other cluster roles, and keeps them so.', {
  clusterRoleSelectors: list(roleSelector, 'A cluster role that matches any of these contributes its rules.'),
}).optional();

const CREATED_AT: Column<ApiObject> = {
  name: 'Created At',
  type: 'date',
  cell: ({ metadata }) => metadata.creationTimestamp ?? '',
};

export const RBAC = {
  group: RBAC_GROUP,
  version: 'v1',
  owner: 'policy',
  nameRule: pathSegment,
  createOnUpdate: true,
} as const;

const rules = list(policyRule, 'What the role allows. Rules only ever add rights.');

export const Role = defineKind({
  ...RBAC,
  kind: 'Role',
  namespaced: true,
  storage: { type: 'log', events: eventsOf('role') },
  description: 'A set of rules that bindings in the same project can grant.',
  fields: { rules },
  validate: (role) => checkEach('rules', role.rules, (field, rule) => checkRule(field, rule, true)),
  columns: [CREATED_AT],
});
export type Role = ObjectOf<typeof Role>;

export const ClusterRole = defineKind({
  ...RBAC,
  kind: 'ClusterRole',
  namespaced: false,
  storage: { type: 'log', events: eventsOf('cluster-role') },
  description: 'A set of rules that can be granted in any one project, or everywhere.',
  fields: { rules, aggregationRule },
  validate: ({ rules, aggregationRule }, previous) => [
    ...checkEach('rules', rules, (field, rule) => checkRule(field, rule, false)),
    ...(aggregationRule && !isDeepStrictEqual(aggregationRule, previous?.aggregationRule)
      ? checkAggregation(aggregationRule.clusterRoleSelectors)
      : []),
  ],
  columns: [CREATED_AT],
  withoutServerFields: (role) => (role.aggregationRule ? { ...role, rules: [] } : role),
});
export type ClusterRole = ObjectOf<typeof ClusterRole>;

function checkRule(field: string, rule: PolicyRule, namespaced: boolean): FieldError[] {
  const { verbs, apiGroups, resources, resourceNames, nonResourceURLs } = rule;
  const errors: FieldError[] = [];
  const missing = (name: string, why: string) => errors.push(required(`${field}.${name}`, why));
  const misplaced = (why: string) =>
    errors.push(invalidValue(`${field}.nonResourceURLs`, nonResourceURLs, why));
  if (verbs.length === 0) missing('verbs', 'verbs must contain at least one value');
  if (nonResourceURLs?.length) {
    if (namespaced) misplaced('namespaced rules cannot apply to non-resource URLs');
    if ([apiGroups, resources, resourceNames].some((values) => values?.length))
      misplaced('rules cannot apply to both regular resources and non-resource URLs');
  } else {
    if (!apiGroups?.length) missing('apiGroups', 'resource rules must supply at least one api group');
    if (!resources?.length) missing('resources', 'resource rules must supply at least one resource');
  }
  return errors;
}

function checkAggregation(selectors: LabelSelector[]): FieldError[] {
  const field = 'aggregationRule.clusterRoleSelectors';
  if (selectors.length === 0)
    return [required(field, 'at least one clusterRoleSelector required if aggregationRule is non-nil')];
  // Each requirement is tried on every cluster role.
  if (selectors.reduce((sum, selector) => sum + requirementsIn(selector), 0) > LIMITS.aggregationRequirements)
    return [tooMany(field, LIMITS.aggregationRequirements, 'requirements in all')];
  return checkEach(field, selectors, checkSelector);
}

function requirementsIn({ matchLabels = {}, matchExpressions = [] }: LabelSelector): number {
  return Math.max(1, Object.keys(matchLabels).length + matchExpressions.length);
}

function checkSelector(
  field: string,
  { matchLabels = {}, matchExpressions = [] }: LabelSelector,
): FieldError[] {
  const expressionErrors = checkEach(`${field}.matchExpressions`, matchExpressions, (at, expression) => {
    const { key, operator, values } = expression;
    const comparesValues = operator === 'In' || operator === 'NotIn';
    return [
      ...checkName(`${at}.key`, key, qualifiedName),
      ...checkEach(`${at}.values`, values ?? [], (place, value) => checkName(place, value, labelValue)),
      ...(comparesValues
        ? errorIf(!values, required(`${at}.values`, "must be specified when `operator` is 'In' or 'NotIn'"))
        : errorIf(
            !!values,
            forbiddenField(
              `${at}.values`,
              "may not be specified when `operator` is 'Exists' or 'DoesNotExist'",
            ),
          )),
    ];
  });
  return [...checkLabels(`${field}.matchLabels`, matchLabels), ...expressionErrors];
}
