image:
  # No image is published: build one, push it, and name it here.
  repository: depas
  # Empty for the chart's appVersion.
  tag: ''
  # sha256:..., which outranks the tag.
  digest: ''
  # Empty for Kubernetes' default. Always suits a tag that is pushed more than once.
  pullPolicy: ''
imagePullSecrets: []

# One leads. The others keep their caches warm, and take over.
replicas: 2

# The requests cover 1,000 scalers and the limit 5,000, as measured in docs/performance.md.
# The kustomize base takes these from here, through "npm run generate".
resources:
  requests: { cpu: 100m, memory: 160Mi }
  limits: { memory: 512Mi }

# Serve only these namespaces, with a Role in each and no ClusterRole. Empty for the whole cluster.
namespaces: []
# Serve only the DepasScalers with these labels, such as shard=a.
scalerSelector: ''
# Empty for the name of the Deployment, so that each release has its own.
leaseName: ''

# Grants the right to patch pods, with the admission policy that confines it to the deletion cost.
# With false there is neither, and scalers should say "victims: Any".
markVictims: true
# Custom kinds whose /scale the operator may use, such as {apiGroup: argoproj.io, resource: rollouts}.
scaleTargets: []

# Lets Scrape metrics read their targets' pods. See docs/security.md, and deploy/network-policy.yaml.
scrapePods: false
# The Prometheus source named "default". It shows in the pod's arguments, so put no password in it.
prometheusUrl: ''
# The content of the --config file. It goes into a ConfigMap, so name credentials by file.
config: {}
# Names of Secrets in the release's namespace. Each key appears as /etc/depas/secrets/NAME/KEY.
secrets: []
# Further flags of "depas operator", such as --log-level=warn.
extraArgs: []
extraEnv: []

monitoring:
  # These two need the Prometheus Operator's CRDs.
  serviceMonitor: false
  alerts: false
  # A ConfigMap labelled grafana_dashboard, for Grafana's sidecar.
  dashboard: false
  # Added to all three, for a Prometheus that selects by label.
  labels: {}

podAnnotations: {}
podLabels: {}
priorityClassName: ''
nodeSelector: { kubernetes.io/os: linux }
tolerations: []
affinity: {}
