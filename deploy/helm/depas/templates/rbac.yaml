{{- $base := .Files.Get "files/base.yaml" | fromYaml }}
{{- $name := include "depas.name" . }}

{{- $rules := list }}
{{- range $rule := $base.operatorRules }}
{{- if and (has "pods" $rule.resources) (not $.Values.markVictims) }}
{{- $_ := set $rule "verbs" (without $rule.verbs "patch") }}
{{- end }}
{{- $rules = append $rules $rule }}
{{- end }}
{{- range .Values.scaleTargets }}
{{- $rules = append $rules (dict "apiGroups" (list .apiGroup) "resources" (list (printf "%s/scale" .resource)) "verbs" (list "get" "update")) }}
{{- end }}

{{- range $rule := $base.leaseRules }}
{{- if $rule.resourceNames }}
{{- $_ := set $rule "resourceNames" (list (include "depas.lease" $)) }}
{{- end }}
{{- end }}

{{- $grants := list (dict "kind" "Role" "name" (printf "%s-leader-election" $name) "namespace" .Release.Namespace "rules" $base.leaseRules) }}
{{- range .Values.namespaces }}
{{- $grants = append $grants (dict "kind" "Role" "name" $name "namespace" . "rules" $rules) }}
{{- else }}
{{- $grants = append $grants (dict "kind" "ClusterRole" "name" $name "rules" $rules) }}
{{- end }}

{{- $account := .Values.serviceAccount | default dict }}
{{- if dig "create" true $account }}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- set (include "depas.metadata" . | fromYaml) "name" (include "depas.account" .) | toYaml | nindent 2 }}
  {{- with $account.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- else if not $account.name }}
{{- fail "With serviceAccount.create: false, set serviceAccount.name to an account that exists." }}
{{- end }}
{{- range $grants }}
{{- $metadata := set (pick . "name" "namespace") "labels" (include "depas.labels" $ | fromYaml) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ .kind }}
metadata:
  {{- toYaml $metadata | nindent 2 }}
rules:
  {{- toYaml .rules | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ .kind }}Binding
metadata:
  {{- toYaml $metadata | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ .kind }}
  name: {{ quote .name }}
subjects:
  - kind: ServiceAccount
    name: {{ include "depas.account" $ | quote }}
    namespace: {{ $.Release.Namespace | quote }}
{{- end }}
