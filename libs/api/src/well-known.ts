export const ANNOTATIONS = {
  lastApplied: 'kubectl.kubernetes.io/last-applied-configuration',
  autoupdate: 'rbac.authorization.kubernetes.io/autoupdate',
  expiresAt: 'postern.io/expires-at',
  displayName: 'openshift.io/display-name',
  description: 'openshift.io/description',
  requester: 'openshift.io/requester',
  nodeSelector: 'openshift.io/node-selector',
  serviceAccountName: 'kubernetes.io/service-account.name',
  serviceAccountUid: 'kubernetes.io/service-account.uid',
  createdBy: 'kubernetes.io/created-by',
  tokenSecretName: 'openshift.io/token-secret.name',
  tokenSecretValue: 'openshift.io/token-secret.value',
} as const;

export const GROUPS = {
  authenticated: 'system:authenticated',
  authenticatedOAuth: 'system:authenticated:oauth',
  unauthenticated: 'system:unauthenticated',
  masters: 'system:masters',
  clusterAdmins: 'system:cluster-admins',
  serviceAccounts: 'system:serviceaccounts',
} as const;

export const USERS = {
  anonymous: 'system:anonymous',
  admin: 'system:admin',
  bootstrap: 'kube:admin',
} as const;

export const SECRET_TYPES = {
  opaque: 'Opaque',
  serviceAccountToken: 'kubernetes.io/service-account-token',
  dockercfg: 'kubernetes.io/dockercfg',
  dockerConfigJson: 'kubernetes.io/dockerconfigjson',
  basicAuth: 'kubernetes.io/basic-auth',
  sshAuth: 'kubernetes.io/ssh-auth',
  tls: 'kubernetes.io/tls',
} as const;

export const RBAC_GROUP = 'rbac.authorization.k8s.io';
