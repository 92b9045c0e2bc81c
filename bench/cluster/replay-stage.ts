/** A scenario that is too large for the sandbox, served over TLS from this process. */
import { Workspace } from '../../sandbox/process/workspace.ts';
import { ReplayedCluster } from '../../sandbox/replay/cluster.ts';
import { Fleet } from '../../sandbox/replay/fleet.ts';
import { scalerTemplate } from '../../sandbox/replay/objects.ts';
import { ReplayServer } from '../../sandbox/replay/server.ts';
import { MAX_DECISIONS, type DecisionRecord } from '../../src/api/status.ts';
import { Demand, DESIRED_LOAD, JITTER } from './demand.ts';
import { startDepas } from './depas.ts';
import { workloadsOf, type Scenario } from './scenarios.ts';
import type { Stage } from './stage.ts';

const CHURN_TICK_MS = 20;

/** A scaler that has run for a while has a full record of decisions, which is most of its status. */
function fullRecord(replicas: number): DecisionRecord[] {
  return Array.from({ length: MAX_DECISIONS }, (_, age) => {
    const [from, to] = age % 2 === 0 ? [replicas + 2, replicas] : [replicas, replicas + 2];
    return {
      time: new Date(Date.UTC(2025, 0, 31 - age)).toISOString().replace('.000', ''),
      from,
      to,
      cause: 'Draw',
      load: 0.417,
      delta: 0.05,
      probability: 0.1667,
      draws: 'Coordinated',
      correctnessProbability: 1,
      replay: { seed: 3_000_000_000 + age, demandPods: to + 1 / 7, epsilon: 0.1, outgrownReplicas: replicas },
    };
  });
}

function fleetsOf({ scalers, untargeted, podsEach }: Scenario): Fleet[] {
  const scaler = scalerTemplate({ scaleTargetRef: { name: 'web' }, maxReplicas: 1000, desiredLoad: DESIRED_LOAD });
  return workloadsOf(scalers + untargeted).map((workload, index) => {
    const fleet = new Fleet(workload, podsEach, index < scalers ? scaler : undefined);
    fleet.status = { observedGeneration: -1, targetUID: fleet.uid, decisions: fullRecord(podsEach) };
    return fleet;
  });
}

export async function openReplay(scenario: Scenario, node: string): Promise<Stage> {
  const demand = new Demand(scenario);
  const load = { readCores: () => demand.readCores(), jitter: JITTER, windowSeconds: 15 };
  const cluster = new ReplayedCluster(fleetsOf(scenario), load);
  const server = new ReplayServer(cluster);

  const workspace = new Workspace();
  const kubeconfig = await server.listen(workspace);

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
      ...(await startDepas(workspace, node, kubeconfig)),
      requests: () => Promise.resolve(server.requests),
    }),
    delayMetrics: (delayMs) => (server.metricsDelayMs = delayMs),
    close: () => workspace.close(),
  };
}
