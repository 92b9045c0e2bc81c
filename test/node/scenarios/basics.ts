/** The short part. It asserts nothing of the twins, and nothing that a late or missing sample can change. */
import type { V1Pod } from '@kubernetes/client-node';
import { expect, test } from '@jest/globals';
import { OPERATOR_REPOSITORY } from '../../../sandbox/real-node/layout.ts';
import type { Script } from '../../../sandbox/real-node/demand.ts';
import { VERSION } from '../../../src/version.ts';
import { OPERATOR_NAMESPACE, type Cluster } from '../cluster.ts';
import { cpuFor, scenariosOn, workFor } from '../twins.ts';

/** The HPA cannot scrape, so its twin follows the CPU that the same requests use. */
export const requestsFor =
  (pods: number): Script =>
  (place) => ({ ...cpuFor(pods)(place), requestsPerSecond: 50 * workFor(pods) * place.share });

export const ON_REQUESTS = {
  periodSeconds: 2,
  metrics: [{ type: 'Scrape', scrape: { port: 'http', metric: { name: 'http_requests_total' }, capacity: 100 } }],
};

export async function operatorPods({ node }: Cluster) {
  return (await node.api.get<{ items: V1Pod[] }>(`/api/v1/namespaces/${OPERATOR_NAMESPACE}/pods`)).items;
}

export function basics(cluster: Cluster) {
  const scenario = scenariosOn(cluster);

  test.concurrent('install: Helm starts two Ready replicas of the image, at the restricted level', async () => {
    await cluster.installed;
    const running = [{ image: `${OPERATOR_REPOSITORY}:${VERSION}`, ready: true, restartCount: 0 }];
    const pods = await operatorPods(cluster);
    expect(pods.map(({ status }) => status.containerStatuses)).toMatchObject([running, running]);
  });

  scenario('grow: a busy pod gets two more, which then share its work', async (twins) => {
    await twins.deploy({ replicas: 1 }, cpuFor(3));
    await twins.autoscale({ maxReplicas: 4 });
    await twins.depas.reaches(3);
  });

  scenario('shrink: three pods with work for one become one', async (twins) => {
    await twins.deploy({ replicas: 3 }, cpuFor(0.6));
    await twins.autoscale({ downWindowSeconds: 15 });
    await twins.depas.reaches(1);
  });

  scenario("scrape: a counter, read at the pods' own addresses, grows and shrinks the fleet", async (twins) => {
    await twins.deploy({ replicas: 1 }, requestsFor(3));
    await twins.autoscale({ maxReplicas: 4, downWindowSeconds: 10, depas: ON_REQUESTS });
    await twins.depas.reaches(3);
    await twins.change('a third of the requests', requestsFor(1));
    await twins.depas.reaches(1);
  });
}
