apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: reader
rules:
  - apiGroups: ['']
    resources: [configmaps]
    verbs: {{ toJson .Values.verbs }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: readers
roleRef: { kind: Role, name: reader }
subjects:
{{- range .Values.members }}
  - { kind: User, name: {{ . }} }
{{- end }}
---
apiVersion: v1
kind: Secret
metadata:
  name: passwords
  annotations:
stringData: {{ toJson .Values.passwords }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: migrated
  annotations:
    helm.sh/hook: post-install,post-upgrade
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
{{- if .Values.bot }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: bot
imagePullSecrets:
  - name: registry
{{- end }}
{{- if .Values.deployment }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
{{- end }}
