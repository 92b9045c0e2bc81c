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

# Objects are named RELEASE-depas, or RELEASE if that contains "depas". The first replaces "depas", the second all.
nameOverride: ''
fullnameOverride: ''
# Added to every object and to the pods, and to no selector.
commonLabels: {}

serviceAccount:
  # With false, name an account that exists. The roles and the admission policy apply to all who use it.
  create: true
  # Empty for the name of the Deployment.
  name: ''
  annotations: {}

# One leads. The others keep their caches warm, and take over.
replicas: 2

# The requests cover 1,000 scalers and the limit 5,000, as measured in docs/benchmarks.md.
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

# Lets Scrape metrics read their targets' pods. See docs/security.md.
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
extraVolumes: []
extraVolumeMounts: []

monitoring:
  # These two need the Prometheus Operator's CRDs.
  serviceMonitor: false
  alerts: false
  # A ConfigMap labelled grafana_dashboard, for Grafana's sidecar.
  dashboard: false
  # Added to all three, for a Prometheus that selects by label.
  labels: {}

# For the operator's own pods. See docs/installing.md.
networkPolicy:
  enabled: false
  # The peers that may read /metrics. Empty for none.
  metricsFrom: []
  # Egress rules. This one allows everything. Yours must allow the API server, and the sources that it reads.
  egress: [{}]

podAnnotations: {}
podLabels: {}
# These two are laid over the chart's own settings, which meet the restricted Pod Security level.
podSecurityContext: {}
securityContext: {}
priorityClassName: ''
nodeSelector: { kubernetes.io/os: linux }
tolerations: []
affinity: {}
# Empty to prefer different nodes. A constraint with no labelSelector selects the operator's pods.
topologySpreadConstraints: []
