/** Pods that come, go and change for reasons other than the load. The twin is only recorded. */
import { expect } from '@jest/globals';
import { loadContainer } from '../../../sandbox/real-node/demand.ts';
import type { Cluster } from '../cluster.ts';
import { REQUESTS, type Fleet } from '../fleet.ts';
import { cpuFor, scenariosOn } from '../twins.ts';

async function resize({ node }: Cluster, fleet: Fleet, cpu: string) {
  const patch = JSON.stringify({ spec: { containers: [{ name: 'app', resources: { requests: { cpu } } }] } });
  for (const { name, workload } of fleet.demand.pods) {
    await node.run('kubectl', ['patch', 'pod', name, '-n', workload.namespace, '--subresource=resize', '-p', patch]);
  }
}

function cronJobLike({ workload, demand }: Fleet) {
  const containers = [loadContainer('job', { requests: REQUESTS }, { BURN: '5 10', ONCE: '1' })];
  const template = {
    metadata: { labels: { app: workload.name } },
    spec: { ...demand.podSpec, containers, restartPolicy: 'Never' },
  };
  return {
    metadata: { name: `beside-${workload.name}` },
    spec: { schedule: '* * * * *', successfulJobsHistoryLimit: 1, jobTemplate: { spec: { parallelism: 2, template } } },
  };
}

export function changes(cluster: Cluster) {
  const scenario = scenariosOn(cluster);

  scenario("rollout: the new pods' start-up burn adds no pod", async (twins) => {
    await twins.deploy({ replicas: 3 }, cpuFor(3));
    await twins.autoscale();
    twins.note('rollout');
    const containers = [loadContainer('app', { requests: REQUESTS }, { BURN: '40 25' })];
    await twins.both(({ path }) => twins.api.patch(path, { spec: { template: { spec: { containers } } } }));
    await twins.depas.until('to replace its pods', () => twins.depas.demand.pods.every(({ index }) => index >= 3));
    await twins.watch(60);
    expect(twins.depas.history).toEqual([3]);
  });

  scenario('pre-stop: pods that work on while they drain cause no growth, and no further shrink', async (twins) => {
    const lifecycle = { preStop: { sleep: { seconds: 75 } } };
    const containers = [{ ...loadContainer('app', { requests: REQUESTS }), lifecycle }];
    await twins.deploy({ replicas: 4, podSpec: { containers, terminationGracePeriodSeconds: 90 } }, (place) =>
      place.pod.terminating ? { millicores: 10 } : cpuFor(2)(place),
    );
    await twins.autoscale();
    await twins.depas.reaches(2);
    await twins.depas.until('to drain', () => twins.depas.demand.pods.some(({ terminating }) => terminating));
    await twins.depas.until('to finish draining', () => twins.depas.demand.pods.length === 2);
    await twins.watch(45);
    expect(twins.depas.history).toEqual(twins.depas.history.toSorted((a, b) => b - a));
    expect(twins.depas.replicas).toBe(2);
  });

  scenario('resize: pods whose request is doubled in place are halved in number', async (twins) => {
    await twins.deploy({ replicas: 4 }, cpuFor(4));
    await twins.autoscale();
    twins.note('resize');
    await twins.both((fleet) => resize(cluster, fleet, '20m'));
    await twins.depas.reaches(2);
  });

  scenario('refused-resize: a request that the node cannot grant does not count', async (twins) => {
    await twins.deploy({ replicas: 2 }, cpuFor(2));
    await twins.autoscale();
    twins.note('resize');
    await twins.both((fleet) => resize(cluster, fleet, '10000'));
    await twins.depas.until('to be refused', async () =>
      (await twins.depas.pods()).every(({ status }) => status.conditions.some(({ reason }) => reason === 'Infeasible')),
    );
    await twins.watch(120);
    expect(twins.depas.history).toEqual([2]);
  });

  scenario("cron-job: pods that only share the target's labels do not hold a shrink", async (twins) => {
    await twins.deploy({ replicas: 3 }, cpuFor(0.6));
    const cronJobs = `/apis/batch/v1/namespaces/${twins.namespace}/cronjobs`;
    await twins.both((fleet) => twins.api.post(cronJobs, cronJobLike(fleet)));
    await twins.depas.until('to see a job end', async () =>
      (await twins.depas.pods()).some(({ status }) => status.phase === 'Succeeded'),
    );
    // Longer than the time between two jobs.
    await twins.autoscale({ downWindowSeconds: 90 });
    await twins.depas.reaches(1);
  });

  scenario('victims: a shrink removes the idle pods', async (twins) => {
    await twins.deploy({ replicas: 4 }, ({ pod }) => ({ millicores: pod.index === 1 ? 3 : 0 }));
    await twins.autoscale();
    await twins.depas.reaches(1);
    expect(twins.depas.demand.pods.filter(({ ready }) => ready)).toMatchObject([{ index: 1 }]);
  });
}
