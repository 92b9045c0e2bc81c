/**
 * Objects of the size and shape that a production cluster serves: a sidecar, probes, volumes and managedFields.
 * They are templates with $BLANKS, so that the server is not what limits a list of 50,000.
 */
import { parseSpec } from '../../src/api/parse-spec.ts';
import { API_VERSION, KIND } from '../../src/api/scaler.ts';

export const LONG_AGO = '2025-01-01T00:00:00Z';
export const CONTAINERS = ['app', 'proxy'] as const;

export function podLabels(app: string, hash: string): object {
  return { app, 'app.kubernetes.io/part-of': 'shop', 'app.kubernetes.io/version': '1.20.0', 'pod-template-hash': hash };
}

/** The tree of a value's fields, as the API server records who set them. */
function fieldsOf(value: unknown): object {
  if (typeof value !== 'object' || value === null) return {};
  if (!Array.isArray(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [`f:${key}`, fieldsOf(field)]));
  }
  const keyed = (value as { name?: string; type?: string }[]).filter(({ name, type }) => name ?? type);
  return Object.fromEntries(
    keyed.map((item) => [`k:${JSON.stringify({ name: item.name, type: item.type })}`, { '.': {}, ...fieldsOf(item) }]),
  );
}

interface Parts {
  readonly apiVersion: string;
  readonly kind: string;
  readonly metadata: object;
  readonly spec: object;
  readonly status: object | string;
}

/** Fills in the blanks. One that begins with $JSON_ loses its quotes. */
export type Template = (blanks: Readonly<Record<string, string>>) => string;

function template({ apiVersion, kind, metadata, spec, status }: Parts): Template {
  const entry = { operation: 'Update', apiVersion, time: LONG_AGO, fieldsType: 'FieldsV1' };
  const managedFields = [
    { manager: 'creator', ...entry, fieldsV1: fieldsOf({ metadata, spec }) },
    { manager: 'controller', ...entry, fieldsV1: fieldsOf({ status }), subresource: 'status' },
  ];
  const identity = { name: '$NAME', namespace: '$NAMESPACE', uid: '$UID', resourceVersion: '$VERSION' };
  const all = { ...identity, generation: 1, creationTimestamp: LONG_AGO, ...metadata, managedFields };
  const pieces = JSON.stringify({ kind, apiVersion, metadata: all, spec, status })
    .replace(/"(\$JSON_[A-Z]+)"/g, '$1')
    .split(/\$([A-Z_]+)/);
  return (blanks) => pieces.map((piece, index) => (index % 2 === 0 ? piece : blanks[piece])).join('');
}

function ownedBy(kind: string, name: string): object[] {
  return [{ apiVersion: 'apps/v1', kind, name, uid: '$OWNER_UID', controller: true, blockOwnerDeletion: true }];
}

function conditions(types: string[], status = 'True', lastTransitionTime = LONG_AGO): object[] {
  return types.map((type) => ({ type, status, lastProbeTime: null, lastTransitionTime }));
}

function podSpec(): object {
  const probe = { httpGet: { path: '/healthz', port: 8080, scheme: 'HTTP' }, timeoutSeconds: 1, periodSeconds: 10 };
  const settings = ['LOG_LEVEL', 'DATABASE_HOST', 'CACHE_HOST', 'QUEUE_NAME', 'TRACING_ENDPOINT', 'REGION'];
  return {
    volumes: [
      { name: 'config', configMap: { name: '$APP', defaultMode: 420 } },
      { name: 'token', projected: { sources: [{ serviceAccountToken: { expirationSeconds: 3607, path: 'token' } }] } },
    ],
    containers: CONTAINERS.map((name) => ({
      name,
      image: `registry.example/$APP/${name}:1.20.0`,
      ports: [{ name: `${name}-http`, containerPort: 8080, protocol: 'TCP' }],
      env: settings.map((setting) => ({ name: setting, value: `$APP.${setting.toLowerCase()}.example` })),
      resources: { limits: { memory: '1Gi' }, requests: { cpu: '500m', memory: '512Mi' } },
      volumeMounts: ['config', 'token'].map((volume) => ({
        name: volume,
        readOnly: true,
        mountPath: `/etc/${volume}`,
      })),
      livenessProbe: probe,
      readinessProbe: probe,
      terminationMessagePath: '/dev/termination-log',
      terminationMessagePolicy: 'File',
      imagePullPolicy: 'IfNotPresent',
      securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, runAsNonRoot: true },
    })),
    restartPolicy: 'Always',
    terminationGracePeriodSeconds: 30,
    dnsPolicy: 'ClusterFirst',
    serviceAccountName: '$APP',
    schedulerName: 'default-scheduler',
  };
}

const labels = podLabels('$APP', '$HASH');

export const POD = template({
  apiVersion: 'v1',
  kind: 'Pod',
  metadata: {
    generateName: '$APP-$HASH-',
    labels,
    annotations: { 'checksum/config': '$OWNER_UID', 'prometheus.io/scrape': 'true' },
    ownerReferences: ownedBy('ReplicaSet', '$APP-$HASH'),
  },
  spec: {
    ...podSpec(),
    nodeName: 'node-$UID',
    tolerations: ['not-ready', 'unreachable'].map((taint) => ({
      key: `node.kubernetes.io/${taint}`,
      operator: 'Exists',
      effect: 'NoExecute',
      tolerationSeconds: 300,
    })),
  },
  status: {
    phase: 'Running',
    conditions: [
      ...conditions(['PodReadyToStartContainers', 'Initialized']),
      ...conditions(['Ready', 'ContainersReady'], '$READY', '$READY_SINCE'),
      ...conditions(['PodScheduled']),
    ],
    hostIP: '192.0.2.1',
    podIP: '198.51.100.1',
    startTime: LONG_AGO,
    containerStatuses: CONTAINERS.map((name) => ({
      name,
      state: { running: { startedAt: LONG_AGO } },
      ready: '$JSON_READY',
      restartCount: 0,
      image: `registry.example/$APP/${name}:1.20.0`,
      imageID: `registry.example/$APP/${name}@sha256:$OWNER_UID$OWNER_UID`,
      containerID: `containerd://$UID-${name}`,
      started: true,
    })),
    qosClass: 'Burstable',
  },
});

const replicas = '$JSON_REPLICAS';
const workload = {
  apiVersion: 'apps/v1',
  spec: { replicas, selector: { matchLabels: { app: '$APP' } }, template: { metadata: { labels }, spec: podSpec() } },
  status: { observedGeneration: 1, replicas, readyReplicas: replicas, conditions: conditions(['Available']) },
};

export const DEPLOYMENT = template({
  ...workload,
  kind: 'Deployment',
  metadata: { labels, annotations: { 'kubectl.kubernetes.io/last-applied-configuration': JSON.stringify(workload) } },
});

export const REPLICA_SET = template({
  ...workload,
  kind: 'ReplicaSet',
  metadata: { labels, ownerReferences: ownedBy('Deployment', '$APP') },
});

/** A scaler of whichever Deployment fills it in. The API server stores a spec with its defaults. */
export function scalerTemplate(given: unknown): Template {
  const parsed = parseSpec(given, 'refuse');
  if (parsed.kind === 'invalid') throw new Error(parsed.message);
  const spec = { ...parsed.spec, scaleTargetRef: { ...parsed.spec.scaleTargetRef, name: '$APP' } };
  return template({ apiVersion: API_VERSION, kind: KIND, metadata: {}, spec, status: '$JSON_STATUS' });
}
