{{- if not .Values.namespaces }}
{{- range $role, $rules := (.Files.Get "files/base.yaml" | fromYaml).userRules }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ include "depas.name" $ }}-{{ $role }}
  labels:
    {{- include "depas.labels" $ | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-{{ $role }}: "true"
rules:
  {{- toYaml $rules | nindent 2 }}
{{- end }}
{{- end }}
