# Needs the Prometheus Operator's CRDs. Without that operator, load alerts.yaml and dashboard.json as they are.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: depas-system
resources:
  - service-monitor.yaml
  - prometheus-rule.yaml
configMapGenerator:
  - name: depas-dashboard
    files: [depas.json=dashboard.json]
    options:
      disableNameSuffixHash: true
      labels: { grafana_dashboard: '1' }
labels:
  - pairs: { app.kubernetes.io/name: depas, app.kubernetes.io/instance: depas }
