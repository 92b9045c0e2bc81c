apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "depas.metadata" . | nindent 2 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "depas.selector" . | nindent 6 }}
