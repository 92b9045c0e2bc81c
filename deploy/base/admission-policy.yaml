# RBAC cannot grant one annotation: whoever may patch a pod may change its image. This policy narrows that right.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata: { name: depas-victim-marks.depas-system }
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - { apiGroups: [''], apiVersions: [v1], resources: [pods], operations: [UPDATE] }
  matchConditions:
    # Kustomize does not rewrite this. An overlay that moves or renames the service account must patch it.
    - name: by-the-operator
      expression: request.userInfo.username == 'system:serviceaccount:depas-system:depas'
  variables:
    - { name: cost, expression: "'controller.kubernetes.io/pod-deletion-cost'" }
    - { name: mark, expression: "'-2147480000'" }
    - { name: old, expression: dyn(oldObject.metadata) }
    - { name: new, expression: dyn(object.metadata) }
    - { name: oldAnnotations, expression: 'oldObject.metadata.?annotations.orValue({})' }
    - { name: newAnnotations, expression: 'object.metadata.?annotations.orValue({})' }
  validations:
    - expression: object.spec == oldObject.spec
      message: The depas operator may not change a pod's spec.
      reason: Forbidden
    # Every field is compared, so that one which Kubernetes adds later is covered too.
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
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata: { name: depas-victim-marks.depas-system }
spec:
  policyName: depas-victim-marks.depas-system
  validationActions: [Deny]
