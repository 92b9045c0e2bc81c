import { spawnOperatorIn } from '../operator.ts';
import { Workspace } from '../process/workspace.ts';
import { ReplayedCluster } from '../replay/cluster.ts';
import { Fleet } from '../replay/fleet.ts';
import { scalerTemplate } from '../replay/objects.ts';
import { ReplayServer } from '../replay/server.ts';
import { EXAMPLE, WEB, type DemoCluster } from './cluster.ts';

/** The example on the replaying API server, in this process. */
export function openEmbedded(): DemoCluster {
  let demandCores = 0;
  const fleet = new Fleet(WEB, EXAMPLE.replicas, scalerTemplate(EXAMPLE.spec));
  const cluster = new ReplayedCluster([fleet], { readCores: () => demandCores, jitter: 0, windowSeconds: 1 });
  const workspace = new Workspace();
  return {
    startOperator: async () => spawnOperatorIn(workspace, await new ReplayServer(cluster).listen(workspace)),
    observe: () => Promise.resolve({ replicas: fleet.replicas, readyReplicas: fleet.replicas, status: fleet.status }),
    setDemand: (cores) => (demandCores = cores),
    setReady: (ready) => cluster.setReady(WEB.name, ready),
    stop: () => workspace.close(),
  };
}
