# Measures the CPU of one container, so that a sidecar does not dilute it, and the whole pod's memory against a
# stated capacity. The metric that asks for more pods governs.
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: checkout
spec:
  scaleTargetRef:
    name: checkout
  maxReplicas: 50
  desiredLoad: 0.6
  metrics:
    - type: Resource
      resource:
        name: cpu
        container: app
    - type: Resource
      desiredLoad: 0.8
      resource:
        name: memory
        capacity: 2Gi
