import type * as Api from '@postern/api';

/** Where objects of the type `T` are served. */
export interface Resource<T> {
  group: string;
  plural: string;
  /** Never set. It only carries the type. */
  object?: T;
}

const inGroup =
  (group: string) =>
  <T>(plural: string): Resource<T> => ({ group, plural });

export const RBAC_GROUP: typeof Api.RBAC_GROUP = 'rbac.authorization.k8s.io';

const core = inGroup('');
const rbac = inGroup(RBAC_GROUP);
const project = inGroup('project.openshift.io');
const user = inGroup('user.openshift.io');
const postern = inGroup('postern.io');

export const projects = project<Api.Project>('projects');
export const projectRequests = project<Api.Project>('projectrequests');
export const roles = rbac<Api.Role>('roles');
export const clusterRoles = rbac<Api.ClusterRole>('clusterroles');
export const roleBindings = rbac<Api.RoleBinding>('rolebindings');
export const clusterRoleBindings = rbac<Api.ClusterRoleBinding>('clusterrolebindings');
export const serviceAccounts = core<Api.ServiceAccount>('serviceaccounts');
export const accountTokens = core<Api.TokenRequest>('serviceaccounts/token');
export const users = user<Api.User>('users');
export const groups = user<Api.Group>('groups');
export const accessTokens = inGroup('oauth.openshift.io')<Api.OAuthAccessToken>('oauthaccesstokens');
export const ownTokens = inGroup('oauth.openshift.io')<Api.UserOAuthAccessToken>('useroauthaccesstokens');
export const loginSessions = postern<Api.LoginSession>('loginsessions');
export const refreshTokens = postern<Api.RefreshToken>('refreshtokens');
export const issuedCertificates = postern<Api.IssuedCertificate>('issuedcertificates');
export const ownSessions = postern<Api.UserLoginSession>('userloginsessions');
export const oauthConfigs = inGroup('config.openshift.io')<Api.OAuthConfig>('oauths');
export const providerReviews = postern<Api.IdentityProviderReview>('identityproviderreviews');
export const draftReviews = postern<Api.IdentityProviderDraftReview>('identityproviderdraftreviews');
export const passwordFiles = postern<Api.PasswordFile>('passwordfiles');
export const passwordChanges = postern<Api.PasswordFileChange>('passwordfiles/change');
export const oauthClients = inGroup('oauth.openshift.io')<Api.OAuthClient>('oauthclients');
export const secrets = core<Api.Secret>('secrets');
export const configMaps = core<Api.ConfigMap>('configmaps');
export const selfReviews = inGroup('authentication.k8s.io')<Api.SelfSubjectReview>('selfsubjectreviews');
export const selfAccessReviews =
  inGroup('authorization.k8s.io')<Api.SelfSubjectAccessReview>('selfsubjectaccessreviews');
export const accessReviews = inGroup('authorization.k8s.io')<unknown>('subjectaccessreviews');
export const localAccessReviews = inGroup('authorization.k8s.io')<unknown>('localsubjectaccessreviews');
export const clusters = postern<Api.Cluster>('clusters');
export const ownClustersReviews = postern<Api.SelfSubjectClustersReview>('selfsubjectclustersreviews');
export const accessRequests = postern<Api.AccessRequest>('accessrequests');
export const requestDecisions = postern<Api.AccessRequestDecision>('accessrequests/decision');
export const ownRequestsReviews = postern<Api.SelfAccessRequestsReview>('selfaccessrequestsreviews');
export const explanations = postern<Api.AccessExplanation>('accessexplanations');
export const accessSummaries = postern<Api.AccessSummary>('accesssummaries');
export const whoCanReviews = postern<Api.WhoCanReview>('whocanreviews');
export const auditSearches = postern<Api.AuditSearch>('auditsearches');
export const accessReports = postern<Api.AccessReport>('accessreports');
export const whatIfReviews = postern<Api.WhatIfReview>('whatifreviews');
export const grantableRolesReviews = postern<Api.GrantableRolesReview>('grantablerolesreviews');
export const disabledUsers = postern<Api.DisabledUser>('disabledusers');
export const offboardings = postern<Api.Offboarding>('offboardings');
export const changeHistories = postern<Api.ChangeHistory>('changehistories');

export interface ObjectKey {
  namespace?: string;
  name?: string;
}

export function pathOf({ group, plural }: Resource<unknown>, { namespace, name }: ObjectKey = {}): string {
  const [resource, subresource] = plural.split('/');
  const segments = [...(namespace ? ['namespaces', namespace] : []), resource, name, subresource];
  const rest = segments.flatMap((segment) => (segment ? encodeURIComponent(segment) : [])).join('/');
  return `${group ? `/apis/${group}` : '/api'}/v1/${rest}`;
}
