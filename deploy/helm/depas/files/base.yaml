# Generated from deploy/base by "npm run generate".
operatorRules:
  - apiGroups:
      - depas.io
    resources:
      - depasscalers
    verbs:
      - list
      - watch
  - apiGroups:
      - depas.io
    resources:
      - depasscalers/status
    verbs:
      - get
      - update
  - apiGroups:
      - apps
    resources:
      - deployments
      - statefulsets
      - replicasets
    verbs:
      - list
      - watch
  - apiGroups:
      - apps
    resources:
      - deployments/scale
      - statefulsets/scale
      - replicasets/scale
    verbs:
      - get
      - update
  - apiGroups:
      - autoscaling
    resources:
      - horizontalpodautoscalers
    verbs:
      - list
      - watch
  - apiGroups:
      - ''
    resources:
      - pods
    verbs:
      - list
      - watch
      - patch
  - apiGroups:
      - ''
    resources:
      - events
    verbs:
      - create
      - patch
  - apiGroups:
      - metrics.k8s.io
    resources:
      - pods
    verbs:
      - list
  - apiGroups:
      - custom.metrics.k8s.io
      - external.metrics.k8s.io
    resources:
      - '*'
    verbs:
      - get
      - list
leaseRules:
  - apiGroups:
      - coordination.k8s.io
    resources:
      - leases
    verbs:
      - create
  - apiGroups:
      - coordination.k8s.io
    resources:
      - leases
    resourceNames:
      - depas
    verbs:
      - get
      - update
userRules:
  view:
    - apiGroups:
        - depas.io
      resources:
        - depasscalers
        - depasscalers/status
      verbs:
        - get
        - list
        - watch
  edit:
    - apiGroups:
        - depas.io
      resources:
        - depasscalers
      verbs:
        - get
        - list
        - watch
        - create
        - update
        - patch
        - delete
        - deletecollection
policy:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups:
          - ''
        apiVersions:
          - v1
        resources:
          - pods
        operations:
          - UPDATE
  variables:
    - name: cost
      expression: "'controller.kubernetes.io/pod-deletion-cost'"
    - name: mark
      expression: "'-2147480000'"
    - name: old
      expression: dyn(oldObject.metadata)
    - name: new
      expression: dyn(object.metadata)
    - name: oldAnnotations
      expression: oldObject.metadata.?annotations.orValue({})
    - name: newAnnotations
      expression: object.metadata.?annotations.orValue({})
  validations:
    - expression: object.spec == oldObject.spec
      message: The depas operator may not change a pod's spec.
      reason: Forbidden
    - expression: |-
        [variables.old, variables.new].all(side, side.all(field,
          field in ['annotations', 'managedFields'] ||
          field in variables.old && field in variables.new && variables.old[field] == variables.new[field]))
      message: The depas operator may not change a pod's labels, owners, finalizers or other metadata.
      reason: Forbidden
    - expression: |-
        [variables.oldAnnotations, variables.newAnnotations].all(side, side.all(key,
          key == variables.cost || variables.oldAnnotations[?key] == variables.newAnnotations[?key]))
      message: The depas operator may change no annotation but a pod's deletion cost.
      reason: Forbidden
    - expression: |-
        [variables.oldAnnotations, variables.newAnnotations].all(side,
          side[?variables.cost].orValue(variables.mark) == variables.mark)
      message: The depas operator may only set and clear its own deletion cost.
      reason: Forbidden
