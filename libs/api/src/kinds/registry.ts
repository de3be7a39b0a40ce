import { type Kind, kindId, parentOrSelf } from '../kind.js';
import { ABSENT_KINDS } from './absent.js';
import { AccessRequest } from './access-requests/access-request.js';
import { AccessRequestDecision } from './access-requests/decision.js';
import { SelfAccessRequestsReview } from './access-requests/self-review.js';
import { AuditSearch } from './audit/audit-search.js';
import { SelfSubjectReview, TokenReview } from './authentication/reviews.js';
import { TokenRequest } from './authentication/token-request.js';
import {
  LocalSubjectAccessReview,
  SelfSubjectAccessReview,
  SelfSubjectRulesReview,
  SubjectAccessReview,
} from './authorization/reviews.js';
import {
  CertificateRevocation,
  ClientCertificateRequest,
  IssuedCertificate,
} from './certificates/certificates.js';
import { Cluster } from './clusters/cluster.js';
import { SelfSubjectClustersReview } from './clusters/self-review.js';
import { ClusterCheck, ClusterCredentialRotation } from './clusters/subresources.js';
import { OAuthConfig } from './config/oauth-config.js';
import { PasswordFile, PasswordFileChange } from './config/password-file.js';
import { IdentityProviderDraftReview, IdentityProviderReview } from './config/provider-review.js';
import { ConfigMap } from './core/config-map.js';
import { Namespace } from './core/namespace.js';
import { Secret } from './core/secret.js';
import { ServiceAccount } from './core/service-account.js';
import { AccessExplanation } from './explaining/access-explanation.js';
import { AccessSummary } from './explaining/access-summary.js';
import { ChangeHistory } from './explaining/change-history.js';
import { GrantableRolesReview } from './explaining/grantable-roles-review.js';
import { WhatIfReview } from './explaining/what-if-review.js';
import { WhoCanReview } from './explaining/who-can-review.js';
import { IdTokenKey } from './keys/id-token-key.js';
import { Resealing } from './keys/resealing.js';
import { SigningKey } from './keys/signing-key.js';
import { LegacyClusterRoleBinding, LegacyRoleBinding } from './legacy-authorization/bindings.js';
import {
  LocalResourceAccessReview,
  OpenShiftLocalSubjectAccessReview,
  OpenShiftSelfSubjectRulesReview,
  OpenShiftSubjectAccessReview,
  ResourceAccessReview,
  SubjectRulesReview,
} from './legacy-authorization/reviews.js';
import { LegacyClusterRole, LegacyRole } from './legacy-authorization/roles.js';
import { OAuthClient, OAuthClientAuthorization } from './oauth/clients.js';
import { RefreshToken } from './oauth/refresh-token.js';
import { LoginSession, UserLoginSession } from './oauth/sessions.js';
import { OAuthAccessToken, OAuthAuthorizeToken, UserOAuthAccessToken } from './oauth/tokens.js';
import { AccountTokenRevocation } from './offboarding/account-token-revocation.js';
import { DisabledUser } from './offboarding/disabled-user.js';
import { Offboarding } from './offboarding/offboarding.js';
import { Project, ProjectRequest } from './project/project.js';
import { ClusterRoleBinding, RoleBinding } from './rbac/bindings.js';
import { ClusterRole, Role } from './rbac/roles.js';
import { AccessReport } from './reports/access-report.js';
import { Route } from './route/route.js';
import { Subscriber } from './subscribers/subscriber.js';
import { Identity, UserIdentityMapping } from './user/identities.js';
import { Group, User } from './user/users.js';

/** Every served kind, in the order of discovery: a bare name such as `roles` goes to the group that comes first. */
export const KINDS: readonly Kind[] = [
  Namespace,
  ServiceAccount,
  TokenRequest,
  Secret,
  ConfigMap,
  Role,
  ClusterRole,
  RoleBinding,
  ClusterRoleBinding,
  TokenReview,
  SelfSubjectReview,
  SubjectAccessReview,
  SelfSubjectAccessReview,
  LocalSubjectAccessReview,
  SelfSubjectRulesReview,
  LegacyRole,
  LegacyClusterRole,
  LegacyRoleBinding,
  LegacyClusterRoleBinding,
  OpenShiftSubjectAccessReview,
  OpenShiftLocalSubjectAccessReview,
  ResourceAccessReview,
  LocalResourceAccessReview,
  OpenShiftSelfSubjectRulesReview,
  SubjectRulesReview,
  Project,
  ProjectRequest,
  User,
  Group,
  Identity,
  UserIdentityMapping,
  OAuthClient,
  OAuthClientAuthorization,
  OAuthAccessToken,
  UserOAuthAccessToken,
  OAuthAuthorizeToken,
  Route,
  OAuthConfig,
  LoginSession,
  UserLoginSession,
  RefreshToken,
  SigningKey,
  IdTokenKey,
  Resealing,
  IdentityProviderReview,
  IdentityProviderDraftReview,
  PasswordFile,
  PasswordFileChange,
  ClientCertificateRequest,
  IssuedCertificate,
  CertificateRevocation,
  DisabledUser,
  AccountTokenRevocation,
  Offboarding,
  AccessExplanation,
  WhoCanReview,
  AccessSummary,
  ChangeHistory,
  AuditSearch,
  GrantableRolesReview,
  WhatIfReview,
  AccessReport,
  Subscriber,
  Cluster,
  ClusterCheck,
  ClusterCredentialRotation,
  AccessRequest,
  AccessRequestDecision,
  SelfAccessRequestsReview,
  SelfSubjectClustersReview,
  ...ABSENT_KINDS,
];

const routeKey = (group: string, version: string, plural: string, subresource = '') =>
  `${group}/${version}/${plural}/${subresource}`;

const byId = new Map(KINDS.map((kind) => [kindId(kind), kind]));
const byRoute = new Map(
  KINDS.flatMap((kind) => {
    const { group, version, plural } = parentOrSelf(kind);
    const subresources = kind.hasStatusSubresource ? [undefined, 'status'] : [kind.subresourceOf?.name];
    return subresources.map((subresource) => [routeKey(group, version, plural, subresource), kind] as const);
  }),
);

/** The id must come from `kindId`, so an unknown one is a bug. */
export function kindById(id: string): Kind {
  const kind = byId.get(id);
  if (!kind) throw new Error(`unknown kind ${id}`);
  return kind;
}

/** The kind that a URL names. */
export function findKind(
  group: string,
  version: string,
  plural: string,
  subresource?: string,
): Kind | undefined {
  return byRoute.get(routeKey(group, version, plural, subresource));
}
