{{- $labels := merge (include "depas.ownLabels" . | fromYaml) (.Values.monitoring.labels | default dict) }}
{{- $metadata := merge (dict "labels" $labels) (include "depas.metadata" . | fromYaml) }}
{{- if .Values.monitoring.serviceMonitor }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- toYaml $metadata | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "depas.selector" . | nindent 6 }}
  endpoints:
    - { port: http, honorLabels: true }
{{- end }}
{{- if .Values.monitoring.alerts }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- toYaml $metadata | nindent 2 }}
spec:
  {{- .Files.Get "files/alerts.yaml" | fromYaml | toYaml | nindent 2 }}
{{- end }}
{{- if .Values.monitoring.dashboard }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- $own := dict "name" (printf "%s-dashboard" $metadata.name) "labels" (dict "grafana_dashboard" "1") }}
  {{- merge $own $metadata | toYaml | nindent 2 }}
data:
  depas.json: {{ .Files.Get "files/dashboard.json" | toJson }}
{{- end }}
