{{- define "depas.name" -}}
{{- contains "depas" .Release.Name | ternary .Release.Name (printf "%s-depas" .Release.Name) -}}
{{- end }}

{{- define "depas.lease" -}}
{{- .Values.leaseName | default (include "depas.name" .) -}}
{{- end }}

{{- define "depas.selector" -}}
app.kubernetes.io/name: depas
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "depas.labels" -}}
{{ include "depas.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* The metadata of an object that has the release's name and namespace. */}}
{{- define "depas.metadata" -}}
name: {{ include "depas.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "depas.labels" . | nindent 2 }}
{{- end }}
