# These join the built-in view, edit and admin roles, which give the same rights over HPAs.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: depas-view
  labels: { rbac.authorization.k8s.io/aggregate-to-view: 'true' }
rules:
  - { apiGroups: [depas.io], resources: [depasscalers, depasscalers/status], verbs: [get, list, watch] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: depas-edit
  labels: { rbac.authorization.k8s.io/aggregate-to-edit: 'true' }
rules:
  - apiGroups: [depas.io]
    resources: [depasscalers]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
