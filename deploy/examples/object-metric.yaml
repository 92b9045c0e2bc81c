# Follows all the requests that pass an Ingress, with a pod for every 350 a second. Needs a custom metrics adapter.
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: frontend
spec:
  scaleTargetRef:
    name: frontend
  maxReplicas: 100
  desiredLoad: 0.7
  metrics:
    - type: Object
      object:
        describedObject:
          apiVersion: networking.k8s.io/v1
          kind: Ingress
          name: frontend
        metric:
          name: requests_per_second
        capacity: 500
