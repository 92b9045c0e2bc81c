# Generated from deploy/helm/depas/values.yaml by "npm run generate".
apiVersion: apps/v1
kind: Deployment
metadata:
  name: depas
  namespace: depas-system
spec:
  template:
    spec:
      containers:
        - name: operator
          image: depas:0.1.0
          resources:
            requests:
              cpu: 100m
              memory: 160Mi
            limits:
              memory: 512Mi
