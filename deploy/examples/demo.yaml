# What `npm run demo` applies. Its times are short so that the demo is; the defaults suit real traffic better.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
spec:
  replicas: 5
  selector:
    matchLabels: { app: web }
  template:
    metadata:
      labels: { app: web }
    spec:
      containers:
        - name: app
          image: nginx
          resources:
            requests: { cpu: 1 }
---
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: web
spec:
  scaleTargetRef:
    name: web
  maxReplicas: 1000
  desiredLoad: 0.7
  correctnessProbability: 0.99
  periodSeconds: 1
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 3
