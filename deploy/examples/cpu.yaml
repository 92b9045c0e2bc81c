# Keeps the pods of the Deployment "storefront" at 70% of their CPU request. Needs metrics-server.
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: storefront
spec:
  scaleTargetRef:
    name: storefront
  minReplicas: 2
  maxReplicas: 50
  desiredLoad: 0.7
