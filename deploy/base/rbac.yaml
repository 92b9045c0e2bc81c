apiVersion: v1
kind: ServiceAccount
metadata: { name: depas, namespace: depas-system }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: { name: depas }
rules:
  - { apiGroups: [depas.io], resources: [depasscalers], verbs: [list, watch] }
  - { apiGroups: [depas.io], resources: [depasscalers/status], verbs: [get, update] }
  - { apiGroups: [apps], resources: [deployments, statefulsets, replicasets], verbs: [list, watch] }
  - { apiGroups: [apps], resources: [deployments/scale, statefulsets/scale, replicasets/scale], verbs: [get, update] }
  - { apiGroups: [autoscaling], resources: [horizontalpodautoscalers], verbs: [list, watch] }
  - { apiGroups: [''], resources: [pods], verbs: [list, watch, patch] }
  - { apiGroups: [''], resources: [events], verbs: [create, patch] }
  - { apiGroups: [metrics.k8s.io], resources: [pods], verbs: [list] }
  - { apiGroups: [custom.metrics.k8s.io, external.metrics.k8s.io], resources: ['*'], verbs: [get, list] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: { name: depas }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: depas }
subjects: [{ kind: ServiceAccount, name: depas, namespace: depas-system }]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: { name: depas-leader-election, namespace: depas-system }
rules:
  # The right to create cannot be limited to a name.
  - { apiGroups: [coordination.k8s.io], resources: [leases], verbs: [create] }
  - { apiGroups: [coordination.k8s.io], resources: [leases], resourceNames: [depas], verbs: [get, update] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: { name: depas-leader-election, namespace: depas-system }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: depas-leader-election }
subjects: [{ kind: ServiceAccount, name: depas, namespace: depas-system }]
