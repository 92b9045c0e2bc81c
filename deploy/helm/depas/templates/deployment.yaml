{{- $name := include "depas.name" . }}
{{- $lease := include "depas.lease" . }}
{{- $annotations := deepCopy (.Values.podAnnotations | default dict) }}
{{- with .Values.config }}
{{- /* The operator reads its config once, so a change must replace the pods. */}}
{{- $_ := set $annotations "checksum/config" (toYaml . | sha256sum) }}
{{- end }}
{{- $selector := include "depas.selector" . | fromYaml }}
{{- $podSecurity := dict "runAsNonRoot" true "seccompProfile" (dict "type" "RuntimeDefault") }}
{{- $security := dict "allowPrivilegeEscalation" false "readOnlyRootFilesystem" true "capabilities" (dict "drop" (list "ALL")) }}
{{- $overNodes := dict "topologyKey" "kubernetes.io/hostname" "maxSkew" 1 "whenUnsatisfiable" "ScheduleAnyway" }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "depas.metadata" . | nindent 2 }}
spec:
  replicas: {{ .Values.replicas }}
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels:
      {{- include "depas.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (dict) $selector (.Values.podLabels | default dict) (.Values.commonLabels | default dict) | toYaml | nindent 8 }}
      {{- with $annotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "depas.account" . | quote }}
      {{- range $field, $value := pick .Values "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- if $value }}
      {{- dict $field $value | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      securityContext:
        {{- mergeOverwrite $podSecurity (.Values.podSecurityContext | default dict) | toYaml | nindent 8 }}
      topologySpreadConstraints:
        {{- range .Values.topologySpreadConstraints | default (list $overNodes) }}
        - {{ set (deepCopy .) "labelSelector" (.labelSelector | default (dict "matchLabels" $selector)) | toYaml | nindent 10 | trim }}
        {{- end }}
      containers:
        - name: operator
          {{- with .Values.image }}
          {{- if hasPrefix "/" .repository }}
          {{- fail (printf "image.repository is %q, with no registry before the slash" .repository) }}
          {{- else if and (not .digest) (regexMatch ":[^/]*$" .repository) }}
          {{- fail (printf "image.repository is %q: move its tag to image.tag, or its digest to image.digest" .repository) }}
          {{- end }}
          {{- if .digest }}
          image: {{ printf "%s@%s" .repository .digest | quote }}
          {{- else }}
          image: {{ printf "%s:%s" .repository (.tag | default $.Chart.AppVersion) | quote }}
          {{- end }}
          {{- with .pullPolicy }}
          imagePullPolicy: {{ . }}
          {{- end }}
          {{- end }}
          args:
            - operator
            - --leader-elect
            - --http-address=:8080
            {{- if ne $lease "depas" }}
            - --lease-name={{ $lease }}
            {{- end }}
            {{- range .Values.namespaces }}
            - --namespace={{ . }}
            {{- end }}
            {{- with .Values.scalerSelector }}
            - {{ printf "--scaler-selector=%s" . | quote }}
            {{- end }}
            {{- if .Values.scrapePods }}
            - --scrape-pods
            {{- end }}
            {{- with .Values.prometheusUrl }}
            - {{ printf "--prometheus-url=%s" . | quote }}
            {{- end }}
            {{- if .Values.config }}
            - --config=/etc/depas/config/config.yaml
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          {{- with .Values.extraEnv }}
          env:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - { name: http, containerPort: 8080 }
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            {{- mergeOverwrite $security (.Values.securityContext | default dict) | toYaml | nindent 12 }}
          terminationMessagePolicy: FallbackToLogsOnError
          {{- if or .Values.config .Values.secrets .Values.extraVolumeMounts }}
          volumeMounts:
            {{- if .Values.config }}
            - { name: config, mountPath: /etc/depas/config, readOnly: true }
            {{- end }}
            {{- range $index, $secret := .Values.secrets }}
            - { name: secret-{{ $index }}, mountPath: /etc/depas/secrets/{{ $secret }}, readOnly: true }
            {{- end }}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          {{- end }}
      {{- if or .Values.config .Values.secrets .Values.extraVolumes }}
      volumes:
        {{- if .Values.config }}
        - { name: config, configMap: { name: {{ quote $name }} } }
        {{- end }}
        {{- range $index, $secret := .Values.secrets }}
        - { name: secret-{{ $index }}, secret: { secretName: {{ quote $secret }} } }
        {{- end }}
        {{- with .Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- end }}
