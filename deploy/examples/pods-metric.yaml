# One pod can serve 200 requests a second, so this aims at 140 each. Needs a custom metrics adapter.
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: api
spec:
  scaleTargetRef:
    name: api
  maxReplicas: 100
  desiredLoad: 0.7
  metrics:
    - type: Pods
      pods:
        metric:
          name: http_requests_per_second
        capacity: 200
