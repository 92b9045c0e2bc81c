import { createInterface } from 'node:readline';
import { Api } from '../api.ts';
import { compile } from '../compile.ts';
import type { ControlPlane } from '../control-plane/control-plane.ts';
import { USERS } from '../control-plane/users.ts';
import { registerApi } from '../metrics/api-service.ts';
import type { Child } from '../process/child.ts';
import { LOOPBACK } from '../process/ports.ts';

const PORT = 4443;

export interface MetricsServer {
  readonly child: Child;
  /** What it has logged of them. After each, every pod lacks a sample for a while. */
  readonly failedScrapes: readonly string[];
}

/** Runs beside the API server, at the resolution of metrics-server's own manifests. */
export async function startMetricsServer(controlPlane: ControlPlane): Promise<MetricsServer> {
  const { workspace, authority } = controlPlane;
  const tls = await authority.issue('metrics-server');
  const kubeconfig = controlPlane.kubeconfigOf(USERS.metricsServer);
  const flags = [
    ...['', 'authentication-', 'authorization-'].map((purpose) => `--${purpose}kubeconfig=${kubeconfig}`),
    `--bind-address=${LOOPBACK}`,
    `--secure-port=${PORT}`,
    `--tls-cert-file=${tls.certFile}`,
    `--tls-private-key-file=${tls.keyFile}`,
    '--kubelet-preferred-address-types=InternalIP',
    '--metric-resolution=15s',
  ];
  const child = workspace.spawn(await compile('metrics-server'), flags, { name: 'metrics-server' });
  const failedScrapes: string[] = [];
  createInterface({ input: child.process.stderr }).on('line', (line) => {
    if (line.includes('Failed to scrape')) failedScrapes.push(line);
  });
  const own = new Api({ url: `https://${LOOPBACK}:${PORT}`, tls: { ca: authority.cert }, closing: workspace.closing });
  await child.waitFor(() => own.get('/livez'));
  await registerApi(controlPlane.connectAs(USERS.admin), 'metrics.k8s.io', 'v1beta1', PORT);
  return { child, failedScrapes };
}
