import type {
  OpenShiftSelfSubjectRulesReview,
  SelfSubjectRulesReview,
  SubjectRulesReview,
} from '@postern/api';
import { badRequest } from '@postern/api';
import type { Policy, Rule, User } from '@postern/rbac';
import { describeMissingRoles, narrowToScopes, rulesOf, scopesOf, withScopes } from '@postern/rbac';

/** Kubernetes' review, of the caller's rules as they stand in the roles. */
export function reviewOwnRules(
  policy: Policy,
  caller: User,
  review: SelfSubjectRulesReview,
  now: number,
): object {
  const { namespace } = review.spec;
  if (!namespace) throw badRequest('no namespace on request');
  const { rules, missingRoles } = rulesOf(policy, caller, namespace, now);
  const status = {
    resourceRules: rules.filter((rule) => rule.resources?.length),
    nonResourceRules: rules.filter((rule) => rule.nonResourceURLs?.length),
    incomplete: false,
    evaluationError: describeMissingRoles(missingRoles) || undefined,
  };
  return { ...review, status };
}

/** One rule for each target, with all of its verbs, in a stable order. */
function merged(rules: readonly Rule[]): Rule[] {
  const byTarget = new Map<string, Rule>();
  for (const rule of rules) {
    const target = JSON.stringify([rule.apiGroups, rule.resources, rule.resourceNames, rule.nonResourceURLs]);
    const verbs = new Set([...(byTarget.get(target)?.verbs ?? []), ...rule.verbs]);
    byTarget.set(target, { ...rule, verbs: [...verbs].sort() });
  }
  return [...byTarget].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, rule]) => rule);
}

function withUsableRules(
  policy: Policy,
  user: User,
  review: OpenShiftSelfSubjectRulesReview,
  now: number,
): object {
  const { namespace = '' } = review.metadata;
  const { rules, missingRoles } = rulesOf(policy, user, namespace, now);
  const status = {
    rules: merged(narrowToScopes(policy, scopesOf(user), namespace, rules)),
    evaluationError: describeMissingRoles(missingRoles) || undefined,
  };
  return { ...review, status };
}

/** OpenShift's review of the caller, under the token's scopes or those that the review names. */
export function reviewOwnScopedRules(
  policy: Policy,
  caller: User,
  review: OpenShiftSelfSubjectRulesReview,
  now: number,
): object {
  return withUsableRules(policy, withScopes(caller, review.spec.scopes ?? scopesOf(caller)), review, now);
}

/** OpenShift's review of someone else, who has only the groups and scopes that it names. */
export function reviewSubjectRules(
  policy: Policy,
  _caller: User,
  review: SubjectRulesReview,
  now: number,
): object {
  const { user: name = '', groups = [], scopes = [] } = review.spec;
  return withUsableRules(policy, withScopes({ name, groups }, scopes), review, now);
}
