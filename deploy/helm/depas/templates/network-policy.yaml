{{- $policy := .Values.networkPolicy | default dict }}
{{- if $policy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "depas.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "depas.selector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- /* A rule with no peers would admit everyone. */}}
  {{- with $policy.metricsFrom }}
  ingress:
    - from:
        {{- toYaml . | nindent 8 }}
      ports:
        - { protocol: TCP, port: 8080 }
  {{- end }}
  egress:
    {{- dig "egress" (list dict) $policy | toYaml | nindent 4 }}
{{- end }}
