# An add-on in a reserved project, which is bound to the cluster's own roles.
apiVersion: v1
kind: ServiceAccount
metadata: { name: thermometer, namespace: kube-system }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: { name: thermometer, namespace: kube-system }
roleRef: { kind: Role, name: extension-apiserver-authentication-reader }
subjects: [{ kind: ServiceAccount, name: thermometer, namespace: kube-system }]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: 'thermometer:delegator' }
roleRef: { kind: ClusterRole, name: 'system:auth-delegator' }
subjects: [{ kind: ServiceAccount, name: thermometer, namespace: kube-system }]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: 'system:thermometer' }
roleRef: { kind: ClusterRole, name: 'system:node-proxier' }
subjects: [{ kind: ServiceAccount, name: thermometer, namespace: kube-system }]
