export { aggregate } from './aggregation.js';
export { type Decision, authorize } from './authorize.js';
export { RulesTooComplexError, cover, covers } from './cover.js';
export { EXPIRES_AT, NEVER, expiryOf } from './expiry.js';
export { grantsOf, localGrantsOf, rulesOf } from './grants.js';
export * from './model.js';
export {
  type Grant,
  Policy,
  type PolicyReader,
  foreignAccountProjectsOf,
  heldRoleOf,
  principalsOf,
  scopeOf,
} from './policy.js';
export { RuleSet } from './rule-set.js';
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
  describeEscalation,
  describeGrant,
  describeMissingRoles,
  describeRefusal,
  reasonOf,
} from './wording.js';
