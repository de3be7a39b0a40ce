# An operator that extends the default roles, aggregates its own, and may do anything.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: system:oven-reader
  labels:
    rbac.authorization.k8s.io/aggregate-to-view: 'true'
    ovens.example.org/controller: 'true'
rules:
  - { apiGroups: [ovens.example.org], resources: [ovens], verbs: [get, list] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: oven-controller }
aggregationRule:
  clusterRoleSelectors: [{ matchLabels: { ovens.example.org/controller: 'true' } }]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: oven-installer }
rules:
  - { apiGroups: ['*'], resources: ['*'], verbs: ['*'] }
  - { nonResourceURLs: ['*'], verbs: ['*'] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: oven-controller }
roleRef: { kind: ClusterRole, name: oven-controller }
subjects: [{ kind: ServiceAccount, name: controller, namespace: ovens }]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: oven-installer }
roleRef: { kind: ClusterRole, name: oven-installer }
subjects: [{ kind: User, name: 'system:serviceaccount:ovens:installer' }]
