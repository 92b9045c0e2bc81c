{{- if .Values.markVictims }}
{{- /* The namespace is in the name, since confined releases in different namespaces may share theirs. */}}
{{- $name := printf "%s-victim-marks.%s" (include "depas.name" .) .Release.Namespace }}
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: {{ $name }}
  labels:
    {{- include "depas.labels" . | nindent 4 }}
spec:
  matchConditions:
    - name: by-the-operator
      expression: request.userInfo.username == 'system:serviceaccount:{{ .Release.Namespace }}:{{ include "depas.account" . }}'
  {{- (.Files.Get "files/base.yaml" | fromYaml).policy | toYaml | nindent 2 }}
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: {{ $name }}
  labels:
    {{- include "depas.labels" . | nindent 4 }}
spec:
  policyName: {{ $name }}
  validationActions: [Deny]
{{- end }}
