export { aggregate } from './aggregation.js';
export { type Decision, authorize } from './authorize.js';
export { Budget, RulesTooComplexError, unlessSpent, weightOfText } from './budget.js';
export { cover, covers } from './cover.js';
export { EXPIRES_AT, NEVER, expiryOf } from './expiry.js';
export { Grantee, grantsOf, localGrantsOf, rolesOf, rulesOf } from './grants.js';
export type { Grant } from './indexed-binding.js';
export type { ReadonlyLists } from './lists.js';
export { authorizeForLongest } from './longest.js';
export * from './model.js';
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
export { DISCOVERY_RULE, EVERYTHING, narrowToScopes } from './scopes/evaluate.js';
export { type ScopeRestriction, forbiddenScopes } from './scopes/restrictions.js';
export {
  SCOPES_KEY,
  type Scope,
  parseScope,
  scopeProblems,
  scopesOf,
  withScopes,
  withoutScopes,
} from './scopes/scope.js';
export {
  DEDICATED_ADMINS_CLUSTER,
  DEDICATED_READER,
  HELD_ROLES,
  type Principal,
  confersIn,
  holdersGroup,
  principalOf,
} from './subjects.js';
export { type VisibleProjects, canSeeProject, visibleProjects } from './visible-projects.js';
export { type WhoCan, whoCan } from './who-can.js';
export {
  clipped,
  describeEscalation,
  describeGrant,
  describeMissingRoles,
  describeRefusal,
  listed,
  reasonOf,
} from './wording.js';
