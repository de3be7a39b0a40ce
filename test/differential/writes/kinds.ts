const CORE = '/api/v1';
const RBAC = '/apis/rbac.authorization.k8s.io/v1';
export const RBAC_GROUP = 'rbac.authorization.k8s.io';

export const rule = { verbs: ['get'], apiGroups: [''], resources: ['pods'] };
export const roleRef = { apiGroup: RBAC_GROUP, kind: 'ClusterRole', name: 'view' };
export const user = (name) => ({ kind: 'User', name });

const binding = { roleRef, subjects: [user('ana'), user('bo')] };
const role = { rules: [rule, { ...rule, verbs: ['list', 'watch'] }] };

/** The kinds that both servers store, each with the fields of a valid object. */
// prettier-ignore
export const KINDS = {
  Namespace: { path: () => `${CORE}/namespaces`, fields: {} },
  ConfigMap: { path: (ns) => `${CORE}/namespaces/${ns}/configmaps`, fields: { data: { a: '1', b: '2' } } },
  Secret: { path: (ns) => `${CORE}/namespaces/${ns}/secrets`, fields: { data: { a: 'MQ==', b: 'Mg==' } } },
  ServiceAccount: { path: (ns) => `${CORE}/namespaces/${ns}/serviceaccounts`, fields: {} },
  Role: { path: (ns) => `${RBAC}/namespaces/${ns}/roles`, fields: role },
  ClusterRole: { path: () => `${RBAC}/clusterroles`, fields: role },
  RoleBinding: { path: (ns) => `${RBAC}/namespaces/${ns}/rolebindings`, fields: binding },
  ClusterRoleBinding: { path: () => `${RBAC}/clusterrolebindings`, fields: binding },
};
