# Workers that are ready during office hours, sleep when there is no work, and are off on Sundays.
apiVersion: depas.io/v1alpha1
kind: DepasScaler
metadata:
  name: worker
spec:
  scaleTargetRef:
    name: worker
  minReplicas: 0
  maxReplicas: 100
  adoptZero: true # also wake a Deployment that was shipped with 0 replicas
  schedules:
    - name: office
      days: [Mon, Tue, Wed, Thu, Fri]
      start: '08:00'
      end: '19:00'
      timeZone: Europe/Berlin
      minReplicas: 20
    - { name: sunday, days: [Sun], start: '00:00', end: '00:00', timeZone: Europe/Berlin, maxReplicas: 0 }
  fallback: { replicas: 5, when: AnyMetricFails }
  metrics:
    - type: External
      external:
        metric: { name: queue_length }
        capacity: 30
    - type: Resource
      resource: { name: cpu }
      idleLoad: 0.1 # an idle pod still uses a little CPU
