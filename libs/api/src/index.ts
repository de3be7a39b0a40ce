export * from './bootstrap-user.js';
export * from './clusters.js';
export { maskControls } from './control-characters.js';
export { generateName } from './generate-name.js';
export { isSameJson, isJsonObject } from './json.js';
export * from './kind.js';
export * from './kubernetes-webhooks.js';
export * from './limits.js';
export { doubtsAbout } from './unknown-actions.js';
export { didYouMean, nearestMatch } from './nearest-match.js';
export * from './object.js';
export * from './project-names.js';
export { quote } from './quoting.js';
export * from './size.js';
export * from './status.js';
export * from './token-digest.js';
export * from './user-info.js';
export * from './well-known.js';

export * from './bodies/decode-body.js';
export { describeDuplicate, DuplicateFields, duplicatesError } from './bodies/duplicate-fields.js';
export { decodeText } from './bodies/text.js';
export * from './discovery/aggregated.js';
export * from './discovery/discovery.js';
export * from './discovery/openapi-v2.js';
export * from './discovery/openapi-v3.js';
export { STATUS_VERBS } from './discovery/resources.js';
export { mergeApply, type MergedApply } from './managed-fields/apply.js';
export { withClientSideFields } from './managed-fields/client-side-upgrade.js';
export * from './managed-fields/manager-name.js';
export { ownershipAfterUpdate, type Ownership } from './managed-fields/ownership.js';
export * from './patches/apply-patch.js';
export * from './selectors/selection.js';
export {
  matchesLabelSelector,
  parseLabelSelector,
  type LabelRequirement,
} from './selectors/label-selector.js';
export { pinnedName } from './selectors/field-selector.js';
export { AGE, formatAge } from './tables/age.js';
export * from './tables/table.js';

export * from './validation/field-errors.js';
export * from './validation/name-rules.js';
export * from './validation/parse-object.js';
export * from './validation/to-stored.js';

export * from './kinds/registry.js';
export * from './kinds/access-requests/access-request.js';
export * from './kinds/access-requests/decision.js';
export * from './kinds/access-requests/self-review.js';
export * from './kinds/audit/audit-search.js';
export * from './kinds/authentication/reviews.js';
export * from './kinds/authentication/token-request.js';
export * from './kinds/authorization/reviews.js';
export * from './kinds/certificates/certificates.js';
export * from './kinds/clusters/cluster.js';
export * from './kinds/clusters/self-review.js';
export * from './kinds/clusters/subresources.js';
export * from './kinds/config/duration.js';
export { syncsGroups } from './kinds/config/group-mapping-rules.js';
export * from './kinds/config/ldap-url.js';
export * from './kinds/config/oauth-config.js';
export type { AllowedAccounts } from './kinds/config/openid-settings.js';
export * from './kinds/config/password-file.js';
export * from './kinds/config/password-providers.js';
export * from './kinds/config/provider-review.js';
export {
  providerSyncAnnotation,
  type IdentityProvider,
  type ProviderSettings,
  type ProviderType,
} from './kinds/config/provider-settings.js';
export { isEntraIssuer } from './kinds/config/public-issuers.js';
export { DENIED_ANNOTATION, recheckCondition, recheckSettingsOf } from './kinds/config/recheck-settings.js';
export type { RecheckSettings } from './kinds/config/recheck-settings.js';
export { CONFIG_NAMESPACE } from './kinds/config/references.js';
export * from './kinds/config/session-lifetimes.js';
export * from './kinds/core/config-map.js';
export { Namespace } from './kinds/core/namespace.js';
export * from './kinds/core/secret.js';
export * from './kinds/core/service-account.js';
export * from './kinds/explaining/access-explanation.js';
export * from './kinds/explaining/access-summary.js';
export * from './kinds/explaining/change-history.js';
export * from './kinds/explaining/grantable-roles-review.js';
export * from './kinds/explaining/manifests.js';
export type { AccessPath, SubjectReference } from './kinds/explaining/shared-fields.js';
export * from './kinds/explaining/what-if-review.js';
export * from './kinds/explaining/who-can-review.js';
export * from './kinds/keys/id-token-key.js';
export * from './kinds/keys/resealing.js';
export * from './kinds/keys/signing-key.js';
export * from './kinds/legacy-authorization/bindings.js';
export * from './kinds/legacy-authorization/reviews.js';
export * from './kinds/legacy-authorization/roles.js';
export {
  MIN_INACTIVITY_TIMEOUT_SECONDS,
  OAuthClient,
  OAuthClientAuthorization,
  type ScopeRestriction,
} from './kinds/oauth/clients.js';
export * from './kinds/oauth/lifetime.js';
export { certificatesInPem } from './kinds/oauth/logout-ca.js';
export * from './kinds/oauth/redirect-annotations.js';
export * from './kinds/oauth/refresh-token.js';
export * from './kinds/oauth/sessions.js';
export { MAX_CONSENTED_SCOPES } from './kinds/oauth/sizes.js';
export * from './kinds/oauth/tokens.js';
export * from './kinds/offboarding/account-token-revocation.js';
export { DisabledUser } from './kinds/offboarding/disabled-user.js';
export * from './kinds/offboarding/offboarding.js';
export * from './kinds/project/project.js';
export * from './kinds/rbac/bindings.js';
export { ClusterRole, Role, type LabelSelector, type PolicyRule } from './kinds/rbac/roles.js';
export * from './kinds/reports/access-report.js';
export * from './kinds/route/route.js';
export * from './kinds/subscribers/subscriber.js';
export * from './kinds/user/group-members.js';
export { Identity, identityName, UserIdentityMapping } from './kinds/user/identities.js';
export * from './kinds/user/users.js';
