/** A scenario that is too large for the sandbox, served over TLS from this process. */
import { createServer } from 'node:https';
import { createAuthority } from '../../../sandbox/certificates.ts';
import { LOOPBACK, serve } from '../../../sandbox/process/ports.ts';
import { Workspace } from '../../../sandbox/process/workspace.ts';
import { Demand } from '../demand.ts';
import { startDepas } from '../depas.ts';
import type { Scenario } from '../scenarios.ts';
import type { Stage } from '../stage.ts';
import { ReplayedCluster } from './cluster.ts';
import { ReplayServer } from './server.ts';

const CHURN_TICK_MS = 20;

export async function openReplay(scenario: Scenario, node: string): Promise<Stage> {
  const demand = new Demand(scenario);
  const cluster = new ReplayedCluster(scenario, demand);
  const server = new ReplayServer(cluster);

  const workspace = new Workspace();
  const authority = await createAuthority(workspace, 'replay-ca');
  const port = await serve(workspace, createServer(await authority.issue('replay'), server.handle.bind(server)));
  const name = 'replay';
  const kubeconfig = JSON.stringify({
    'current-context': name,
    clusters: [
      { name, cluster: { server: `https://${LOOPBACK}:${port}`, 'certificate-authority': authority.certFile } },
    ],
    contexts: [{ name, context: { cluster: name } }],
  });

  let churnedAtMs = performance.now();
  const churn = setInterval(() => {
    const nowMs = performance.now();
    cluster.churn(nowMs - churnedAtMs);
    churnedAtMs = nowMs;
  }, CHURN_TICK_MS);
  workspace.onClose(() => clearInterval(churn));

  return {
    demand,
    start: async () => ({
      ...(await startDepas(workspace, node, workspace.write('kubeconfig', kubeconfig))),
      requests: () => Promise.resolve(server.requests),
    }),
    delayMetrics: (delayMs) => (server.metricsDelayMs = delayMs),
    close: () => workspace.close(),
  };
}
