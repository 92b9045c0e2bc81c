apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  # Kustomize reads nothing above this folder, so it takes the chart's copy of the CRD.
  - helm/depas/crds/depasscalers.depas.io.yaml
  - base/namespace.yaml
  - base/rbac.yaml
  - base/user-roles.yaml
  - base/admission-policy.yaml
  - base/operator.yaml
patches:
  - path: base/image-and-resources.yaml
labels:
  - pairs: { app.kubernetes.io/name: depas, app.kubernetes.io/instance: depas }
