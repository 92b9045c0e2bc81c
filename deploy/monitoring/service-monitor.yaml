apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: { name: depas }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: depas, app.kubernetes.io/instance: depas }
  endpoints:
    # Otherwise the operator's namespace would replace each scaler's.
    - { port: http, honorLabels: true }
