# A worker for every 30 messages in a queue, and none while it stays empty. Needs an external metrics adapter.
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: mailer
spec:
  scaleTargetRef:
    name: mailer
  minReplicas: 0
  maxReplicas: 200
  desiredLoad: 1
  metrics:
    - type: External
      external:
        metric:
          name: queue_messages
          selector:
            matchLabels:
              queue: mail
        capacity: 30
