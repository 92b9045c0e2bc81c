# Asks Prometheus directly, with no adapter. The operator needs --prometheus-url.
# After two minutes without an answer, the fleet grows to at least 10.
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: search
spec:
  scaleTargetRef:
    name: search
  minReplicas: 2
  maxReplicas: 100
  desiredLoad: 0.7
  fallback:
    afterSeconds: 120
    replicas: 10
  metrics:
    - type: Prometheus
      prometheus:
        query: sum(rate(http_requests_total{job="search"}[1m]))
        capacity: 100
