apiVersion: apps/v1
kind: Deployment
metadata: { name: depas, namespace: depas-system }
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: { app.kubernetes.io/name: depas, app.kubernetes.io/instance: depas }
  template:
    metadata:
      labels: { app.kubernetes.io/name: depas, app.kubernetes.io/instance: depas }
    spec:
      serviceAccountName: depas
      nodeSelector: { kubernetes.io/os: linux }
      # The user comes from the image, which leaves platforms that assign their own free to do so.
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: depas, app.kubernetes.io/instance: depas }
      containers:
        # image-and-resources.yaml completes this container.
        - name: operator
          args: [operator, --leader-elect, '--http-address=:8080']
          ports:
            - { name: http, containerPort: 8080 }
          # A restart empties the stabilization windows, so only a full minute of silence causes one.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          terminationMessagePolicy: FallbackToLogsOnError
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: depas, namespace: depas-system }
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: depas, app.kubernetes.io/instance: depas }
---
apiVersion: v1
kind: Service
metadata: { name: depas, namespace: depas-system }
spec:
  # It only lists the pods for Prometheus, which must also see those that are not ready.
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: depas, app.kubernetes.io/instance: depas }
  ports:
    - { name: http, port: 8080, targetPort: http }
