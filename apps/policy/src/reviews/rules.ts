import type {
  OpenShiftSelfSubjectRulesReview,
  SelfSubjectRulesReview,
  SubjectRulesReview,
} from '@postern/api';
import { type ApiObject, badRequest } from '@postern/api';
import type { Policy, Rule, User } from '@postern/rbac';
import { Budget, grantsOf, narrowToScopes, rolesOf, scopesOf, withScopes } from '@postern/rbac';
import type { ReviewContext } from '../queries/query-runner.js';
import { MAX_LIST_BYTES, limitBytes } from '../queries/size-limits.js';
import { evaluationError } from './evaluation-error.js';

/** As many of the user's rules as fit in a response. */
function heldRules(policy: Policy, user: User, namespace: string, now: number, budget: Budget) {
  const grants = policy.isDisabled(user.name) ? [] : grantsOf(policy, user, namespace, now, budget);
  const { roles, missingRoles } = rolesOf(policy, grants);
  function* all() {
    for (const role of roles) yield* role.rules;
  }
  const rules = limitBytes(all(), MAX_LIST_BYTES);
  const count = roles.reduce((sum, role) => sum + role.rules.length, 0);
  return { rules, missingRoles, hasMore: rules.length < count };
}

/** Kubernetes' review of the caller. It lists the rules as they are written in the roles. */
export function reviewOwnRules(
  { policy, caller, now }: ReviewContext,
  review: SelfSubjectRulesReview,
): object {
  const { namespace } = review.spec;
  if (!namespace) throw badRequest('no namespace on request');
  const { rules, missingRoles, hasMore } = heldRules(policy, caller, namespace, now, new Budget());
  const status = {
    resourceRules: rules.filter((rule) => rule.resources?.length),
    nonResourceRules: rules.filter((rule) => rule.nonResourceURLs?.length),
    incomplete: hasMore,
    evaluationError: evaluationError(missingRoles, hasMore && 'rules') || undefined,
  };
  return { ...review, status };
}

/** One rule for each target, with all of its verbs, in a stable order. */
function merged(rules: readonly Rule[]): Rule[] {
  const byTarget = new Map<string, { rule: Rule; verbs: Set<string> }>();
  for (const rule of rules) {
    const target = JSON.stringify([rule.apiGroups, rule.resources, rule.resourceNames, rule.nonResourceURLs]);
    const { verbs } = byTarget.get(target) ?? { verbs: new Set<string>() };
    for (const verb of rule.verbs) verbs.add(verb);
    byTarget.set(target, { rule, verbs });
  }
  return [...byTarget]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { rule, verbs }]) => ({ ...rule, verbs: [...verbs].sort() }));
}

function withUsableRules({ policy, now }: ReviewContext, user: User, review: ApiObject) {
  const { namespace = '' } = review.metadata;
  const budget = new Budget();
  const { rules, missingRoles, hasMore } = heldRules(policy, user, namespace, now, budget);
  const usable = narrowToScopes(policy, scopesOf(user), namespace, rules, budget);
  // Narrowing may split a rule into many, each of which repeats its other fields.
  const listed = usable === rules ? rules : limitBytes(usable, MAX_LIST_BYTES);
  const status = {
    rules: merged(listed),
    evaluationError:
      evaluationError(missingRoles, (hasMore || listed.length < usable.length) && 'rules') || undefined,
  };
  return { ...review, status };
}

/** OpenShift's review of the caller, under the token's scopes or those that the review names. */
export function reviewOwnScopedRules(
  context: ReviewContext,
  review: OpenShiftSelfSubjectRulesReview,
): object {
  const { caller } = context;
  return withUsableRules(context, withScopes(caller, review.spec.scopes ?? scopesOf(caller)), review);
}

/** OpenShift's review of someone else, who has only the groups and scopes that it names. */
export function reviewSubjectRules(context: ReviewContext, review: SubjectRulesReview): object {
  const { user: name = '', groups = [], scopes = [] } = review.spec;
  return withUsableRules(context, withScopes({ name, groups }, scopes), review);
}
