import { RBAC_GROUP } from '@postern/api';
import { can, CORE, MANAGE } from '@postern/default-rules';
import type { Manifest } from './manifest.js';
import { ACCOUNT, EXPIRING_EXTRA, POD_SECURITY_LABEL, PREFIX, SCOPED_EXTRA } from './names.js';

const RBAC = `${RBAC_GROUP}/v1`;
const { namespace } = ACCOUNT;
const name = `${PREFIX}account`;

const subjects = [{ kind: 'ServiceAccount', ...ACCOUNT }];
const roleRef = (kind: string) => ({ apiGroup: RBAC_GROUP, kind, name });

/** Impersonation makes this as much as cluster-admin. The rules only keep a mistake from touching workloads. */
const CLUSTER_RULES = [
  can('impersonate', CORE, 'users groups'),
  can('impersonate', 'authentication.k8s.io', `userextras/${SCOPED_EXTRA} userextras/${EXPIRING_EXTRA}`),
  can(MANAGE, CORE, 'namespaces'),
  can(`${MANAGE} bind escalate`, RBAC_GROUP, 'roles rolebindings clusterroles clusterrolebindings'),
  can(
    MANAGE,
    'admissionregistration.k8s.io',
    'validatingadmissionpolicies validatingadmissionpolicybindings',
  ),
  can('create', 'authorization.k8s.io', 'subjectaccessreviews'),
];

/** For renewing its token, which is bound to a Secret. */
const OWN_RULES = [
  can('create', CORE, 'serviceaccounts/token', ACCOUNT.name),
  can(MANAGE, CORE, 'secrets serviceaccounts'),
];

/** Postern's account in a cluster, in the order in which the objects are created. */
export const ACCOUNT_MANIFESTS: readonly Manifest[] = [
  {
    collection: '/api/v1/namespaces',
    object: {
      apiVersion: 'v1',
      kind: 'Namespace',
      metadata: { name: namespace, labels: { [POD_SECURITY_LABEL]: 'restricted' } },
    },
  },
  {
    collection: `/api/v1/namespaces/${namespace}/serviceaccounts`,
    object: {
      apiVersion: 'v1',
      kind: 'ServiceAccount',
      metadata: ACCOUNT,
      automountServiceAccountToken: false,
    },
  },
  {
    collection: `/apis/${RBAC}/clusterroles`,
    object: { apiVersion: RBAC, kind: 'ClusterRole', metadata: { name }, rules: CLUSTER_RULES },
  },
  {
    collection: `/apis/${RBAC}/clusterrolebindings`,
    object: {
      apiVersion: RBAC,
      kind: 'ClusterRoleBinding',
      metadata: { name },
      roleRef: roleRef('ClusterRole'),
      subjects,
    },
  },
  {
    collection: `/apis/${RBAC}/namespaces/${namespace}/roles`,
    object: { apiVersion: RBAC, kind: 'Role', metadata: { name, namespace }, rules: OWN_RULES },
  },
  {
    collection: `/apis/${RBAC}/namespaces/${namespace}/rolebindings`,
    object: {
      apiVersion: RBAC,
      kind: 'RoleBinding',
      metadata: { name, namespace },
      roleRef: roleRef('Role'),
      subjects,
    },
  },
];
