export { aggregate } from './aggregation.js';
export { type Decision, authorize } from './authorize.js';
export { Budget, RulesTooComplexError, withinBudget, weightOfText } from './budget.js';
export { SEES_PROJECT } from './built-in-roles.js';
export { GrantsOnCluster } from './cluster-grants.js';
export { cover, covers } from './cover.js';
export { EXPIRES_AT, NEVER, expiryOf } from './expiry.js';
export { Grantee, grantsOf, localGrantsOf, rolesOf, rulesOf } from './grants.js';
export type { Grant } from './indexed-binding.js';
export { authorizeForLongest } from './longest-grant.js';
export {
  truncated,
  describeEscalation,
  describeGrant,
  describeMissingRoles,
  describeDenial,
  listed,
  reasonOf,
} from './messages.js';
export * from './model.js';
export type { ReadonlyMultiMap } from './multimap.js';
export {
  Policy,
  type PolicyReader,
  STEPS_PER_GRANT,
  foreignAccountProjectsOf,
  heldRoleOf,
  principalsOf,
  scopeOf,
} from './policy.js';
export { RuleSet, ruleAllows } from './rule-set.js';
export { EVERYTHING, narrowToScopes, scopesAllow } from './scopes/evaluate.js';
export { forbiddenScopes } from './scopes/restrictions.js';
export { isOpenIDScope, OPENID_SCOPES, type OpenIDScope } from './scopes/scope.js';
export { parseScope, scopeProblems, scopesOf, withScopes, withoutScopes } from './scopes/scope.js';
export {
  DEDICATED_ADMINS_CLUSTER,
  DEDICATED_READER,
  HELD_ROLES,
  type Principal,
  accountProjectOf,
  holdersGroupAppliesIn,
  holdersGroup,
  principalKey,
  principalOf,
} from './subjects.js';
export { type VisibleProjects, canSeeProject, isVisible, visibleProjects } from './visible-projects.js';
export { type WhoCanSearch, whoCan } from './who-can.js';
