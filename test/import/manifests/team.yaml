# People and a pipeline, with the default roles, a role of their own and one that does not exist.
apiVersion: v1
kind: ServiceAccount
metadata: { name: pipeline, namespace: bakery, creationTimestamp: null }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleList
items:
  - apiVersion: rbac.authorization.k8s.io/v1
    kind: Role
    metadata: { name: recipes, namespace: bakery }
    rules:
      - { apiGroups: [''], resources: [configmaps], resourceNames: [recipes], verbs: [get, update] }
  - apiVersion: rbac.authorization.k8s.io/v1
    kind: Role
    metadata: { name: recipes, namespace: default }
    rules:
      - { apiGroups: [''], resources: [pods/log], verbs: [get] }
---
apiVersion: v1
kind: List
items:
  - apiVersion: rbac.authorization.k8s.io/v1
    kind: RoleBinding
    metadata: { name: admin, namespace: bakery }
    roleRef: { kind: ClusterRole, name: admin }
    subjects: [{ kind: User, name: ines }]
  - apiVersion: rbac.authorization.k8s.io/v1
    kind: RoleBinding
    metadata: { name: bakers, namespace: bakery }
    roleRef: { kind: ClusterRole, name: edit }
    subjects:
      - { kind: Group, name: bakers }
      - { kind: ServiceAccount, name: pipeline }
  - apiVersion: rbac.authorization.k8s.io/v1
    kind: RoleBinding
    metadata: { name: recipes, namespace: bakery }
    roleRef: { kind: Role, name: recipes }
    subjects: [{ kind: User, name: jon }]
  - apiVersion: rbac.authorization.k8s.io/v1
    kind: RoleBinding
    metadata: { name: recipes, namespace: default }
    roleRef: { kind: Role, name: recipes }
    subjects: [{ kind: Group, name: 'system:serviceaccounts:bakery' }]
  - apiVersion: rbac.authorization.k8s.io/v1
    kind: RoleBinding
    metadata: { name: later, namespace: bakery }
    roleRef: { kind: Role, name: defined-elsewhere }
    subjects: [{ kind: User, name: jon }]
  - apiVersion: rbac.authorization.k8s.io/v1
    kind: ClusterRoleBinding
    metadata: { name: auditors }
    roleRef: { kind: ClusterRole, name: view }
    subjects: [{ kind: Group, name: auditors }]
---
# Postern has default roles of these two names, and Kubernetes does not.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: kai-reads }
roleRef: { kind: ClusterRole, name: cluster-reader }
subjects: [{ kind: User, name: kai }]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: basic-user }
rules:
  - { apiGroups: [''], resources: [secrets], verbs: [list] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: { name: basic, namespace: bakery }
roleRef: { kind: ClusterRole, name: basic-user }
subjects: [{ kind: User, name: lou }]
