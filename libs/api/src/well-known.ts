export const ANNOTATIONS = {
  hostGenerated: 'openshift.io/host.generated',
  lastApplied: 'kubectl.kubernetes.io/last-applied-configuration',
  autoupdate: 'rbac.authorization.kubernetes.io/autoupdate',
  expiresAt: 'postern.io/expires-at',
  clusters: 'postern.io/clusters',
  reason: 'postern.io/reason',
  accessRequest: 'postern.io/access-request',
  displayName: 'openshift.io/display-name',
  description: 'openshift.io/description',
  requester: 'openshift.io/requester',
  serviceAccountName: 'kubernetes.io/service-account.name',
  serviceAccountUid: 'kubernetes.io/service-account.uid',
  createdBy: 'kubernetes.io/created-by',
  tokenSecretName: 'openshift.io/token-secret.name',
  tokenSecretValue: 'openshift.io/token-secret.value',
  pullSecretAccount: 'openshift.io/internal-registry-auth-token.service-account',
  pullSecretName: 'openshift.io/internal-registry-pull-secret-ref',
} as const;

export const GROUPS = {
  authenticated: 'system:authenticated',
  authenticatedOAuth: 'system:authenticated:oauth',
  unauthenticated: 'system:unauthenticated',
  masters: 'system:masters',
  clusterAdmins: 'system:cluster-admins',
  serviceAccounts: 'system:serviceaccounts',
  dedicatedAdmins: 'dedicated-admins',
} as const;

export const USERS = {
  anonymous: 'system:anonymous',
  admin: 'system:admin',
  bootstrap: 'kube:admin',
} as const;

/** The default projects that the code refers to. */
export const SYSTEM_PROJECTS = {
  authentication: 'openshift-authentication',
  configManaged: 'openshift-config-managed',
  infra: 'openshift-infra',
  dedicatedAdmin: 'dedicated-admin',
  dedicatedReader: 'dedicated-reader',
} as const;

/** The ConfigMap that `oc whoami --show-console` reads. */
export const CONSOLE_CONFIG = { namespace: SYSTEM_PROJECTS.configManaged, name: 'console-public' };

/** The further service accounts of `openshift-infra`. */
export const INFRA_ACCOUNTS = ['build-controller', 'deployment-controller', 'replication-controller'];

/** The service accounts that every project has. */
export const PROJECT_ACCOUNTS = { builder: 'builder', default: 'default', deployer: 'deployer' } as const;

export const SECRET_TYPES = {
  opaque: 'Opaque',
  serviceAccountToken: 'kubernetes.io/service-account-token',
  dockercfg: 'kubernetes.io/dockercfg',
  dockerConfigJson: 'kubernetes.io/dockerconfigjson',
  basicAuth: 'kubernetes.io/basic-auth',
  sshAuth: 'kubernetes.io/ssh-auth',
  tls: 'kubernetes.io/tls',
} as const;

/** Every namespace has this label, with its name. */
export const NAME_LABEL = 'kubernetes.io/metadata.name';

export const RBAC_GROUP = 'rbac.authorization.k8s.io';
