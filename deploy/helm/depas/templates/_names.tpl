{{- define "depas.name" -}}
{{- $short := .Values.nameOverride | default "depas" -}}
{{- $usual := contains $short .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name $short) -}}
{{- .Values.fullnameOverride | default $usual | trunc 63 | trimSuffix "-" -}}
{{- end }}

{{/* "helm upgrade --reuse-values" leaves out the defaults that a newer chart adds, so a group may be missing. */}}
{{- define "depas.account" -}}
{{- (.Values.serviceAccount).name | default (include "depas.name" .) -}}
{{- end }}

{{- define "depas.lease" -}}
{{- .Values.leaseName | default (include "depas.name" .) -}}
{{- end }}

{{/* A Deployment's selector cannot change, so no value is a part of it. */}}
{{- define "depas.selector" -}}
app.kubernetes.io/name: depas
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "depas.ownLabels" -}}
{{ include "depas.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "depas.labels" -}}
{{- merge (include "depas.ownLabels" . | fromYaml) (.Values.commonLabels | default dict) | toYaml -}}
{{- end }}

{{/* The metadata of an object that has the release's name and namespace. */}}
{{- define "depas.metadata" -}}
name: {{ include "depas.name" . | quote }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "depas.labels" . | nindent 2 }}
{{- end }}
