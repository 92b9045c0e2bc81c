import { createServer } from 'node:https';
import { Api } from '../api.ts';
import { compile } from '../compile.ts';
import { USERS } from '../control-plane/users.ts';
import { NODE_NAME } from '../nodes/pod-runner.ts';
import type { Child } from '../process/child.ts';
import { LOOPBACK, onFreePort, serve } from '../process/ports.ts';
import type { Sandbox } from '../sandbox.ts';
import { registerApi } from './api-service.ts';
import { formatPoint } from './exposition.ts';

/** metrics-server drops a container whose memory or CPU counter is 0. */
const IDLE_BYTES = 2 ** 20;
const FIRST_CPU_SECONDS = 1;

/** A kubelet's `/metrics/resource`, for the pods whose CPU is scripted. Each call adds the CPU used since the last. */
function resourceReport({ loads, nodes }: Sandbox): () => string {
  let last = { timeMs: Date.now(), cpuSeconds: new Map<string, number>() };
  const startMs = last.timeMs;
  return () => {
    const now = { timeMs: Date.now(), cpuSeconds: new Map<string, number>() };
    const lines: string[] = [];
    const add = (name: string, value: number, labels = {}): number =>
      lines.push(formatPoint({ name, labels, value }, now.timeMs));
    add('node_cpu_usage_seconds_total', FIRST_CPU_SECONDS + (now.timeMs - startMs) / 1000);
    add('node_memory_working_set_bytes', IDLE_BYTES);
    const memory = new Map(loads.samplePods(undefined, 'memory').map(({ pod, containers }) => [pod.uid, containers]));
    for (const { pod, containers } of loads.samplePods(undefined, 'cpu')) {
      for (const [container, { value: cores }] of containers) {
        const key = `${pod.uid}/${container}`;
        const used = (last.cpuSeconds.get(key) ?? FIRST_CPU_SECONDS) + (cores * (now.timeMs - last.timeMs)) / 1000;
        const labels = { container, namespace: pod.workload.namespace, pod: pod.name };
        const bytes = memory.get(pod.uid)?.get(container)?.value ?? 0;
        now.cpuSeconds.set(key, used);
        add('container_cpu_usage_seconds_total', used, labels);
        add('container_memory_working_set_bytes', bytes || IDLE_BYTES, labels);
        add('container_start_time_seconds', (nodes.startMsOf(pod) ?? startMs) / 1000, labels);
      }
    }
    last = now;
    return lines.join('');
  };
}

/** Puts the real metrics-server in the place of the scripted metrics.k8s.io. It scrapes the pretend node. */
export async function startMetricsServer(sandbox: Sandbox, resolutionSeconds = 10): Promise<Child> {
  const { workspace, api, authority } = sandbox;
  const binary = await compile('metrics-server');
  const tls = await authority.issue('metrics-server');
  const report = resourceReport(sandbox);
  const kubelet = createServer(tls, (_, response) => response.end(report()));
  await api.patch(`/api/v1/nodes/${NODE_NAME}/status`, {
    status: {
      addresses: [{ type: 'InternalIP', address: LOOPBACK }],
      daemonEndpoints: { kubeletEndpoint: { Port: await serve(workspace, kubelet) } },
    },
  });
  await sandbox.metrics.serve({ resource: [] });
  const kubeconfig = sandbox.controlPlane.kubeconfigOf(USERS.metricsServer);
  return onFreePort(async (port) => {
    const flags = [
      ...['', 'authentication-', 'authorization-'].map((purpose) => `--${purpose}kubeconfig=${kubeconfig}`),
      `--bind-address=${LOOPBACK}`,
      `--secure-port=${port}`,
      `--tls-cert-file=${tls.certFile}`,
      `--tls-private-key-file=${tls.keyFile}`,
      '--kubelet-use-node-status-port',
      '--kubelet-preferred-address-types=InternalIP',
      '--kubelet-request-timeout=5s',
      `--metric-resolution=${resolutionSeconds}s`,
    ];
    const child = workspace.spawn(binary, flags, { name: 'metrics-server' });
    const own = new Api({
      url: `https://${LOOPBACK}:${port}`,
      tls: { ca: authority.cert },
      closing: workspace.closing,
    });
    await child.waitFor(() => own.get('/readyz'));
    await registerApi(api, 'metrics.k8s.io', 'v1beta1', port);
    return child;
  });
}
