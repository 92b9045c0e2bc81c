/** Situations in which the HPA once did better, where they depend on Kubernetes or on a real clock. */
import { expect, test } from '@jest/globals';
import { container } from '../../sandbox/manifests.ts';
import { repositoryPath } from '../../sandbox/repository.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { expectHistory } from '../support/stays.ts';

const cluster = useCluster();
const LIMITED = { containers: [{ name: 'app', image: 'pretend', resources: { limits: { cpu: '1' } } }] };
const atTheLimit = (total) => ({ total, use: (share) => Math.min(1, share) });

async function fleet(workload, spec) {
  const namespace = await cluster.namespace();
  const web = await namespace.workload(workload);
  return { namespace, web, start: () => namespace.scaler({ draws: 'Coordinated', ...spec }) };
}

test.concurrent('a shrink under a rate policy goes on, though every sample is from before it began', async () => {
  const scaleDown = { stabilizationWindowSeconds: 0, policies: [{ type: 'Pods', value: 1, periodSeconds: 2 }] };
  const { web, start } = await fleet(
    { replicas: 8, cpu: { each: 0.25, ageSeconds: 150 } },
    { behavior: { scaleDown } },
  );
  const scaler = await start();
  await web.reaches(4);
  await expectHistory(scaler, web, [8, 7, 6, 5, 4]);
});

test.concurrent('pods at their CPU limit that have all been restarted grow the fleet', async () => {
  const { web, start } = await fleet({ replicas: 4, podSpec: LIMITED });
  await web.script({ state: 'Restarting' });
  await web.script({ state: 'Ready' });
  web.setCpu(atTheLimit(8));
  await start();
  await web.reaches(16);
});

test.concurrent('pods at their limit beside ones that never serve grow the fleet, once', async () => {
  const pods = (pod) => ({ state: pod.index < 9 ? 'Ready' : 'NeverReady' });
  const { web, start } = await fleet(
    { replicas: 12, podSpec: LIMITED, pods, cpu: atTheLimit(12) },
    { desiredLoad: 0.75 },
  );
  const scaler = await start();
  await web.waitForPods(await web.reaches(15));
  await expectHistory(scaler, web, [12, 15]);
});

test.concurrent("a rollout's extra pod adds no demand where a metric is the same for any count", async () => {
  const spec = { minReadySeconds: 500, strategy: { rollingUpdate: { maxSurge: 1, maxUnavailable: 0 } } };
  const metrics = [{ type: 'Pods', pods: { metric: { name: 'latency' }, capacity: 200 } }];
  const { web, start } = await fleet({ replicas: 4, spec }, { metrics });
  web.setMetric('latency', { each: 95 });
  await web.script((pod) => ({ state: 'Ready', ageSeconds: pod.labels.release ? 100 : 3600 }));
  await web.patch({ spec: { template: { metadata: { labels: { release: 'new' } } } } });
  await web.waitForPods(5);
  const scaler = await start();
  expect((await scaler.condition('ScalingLimited', 'True', 'DoubtfulSamples')).message).toMatch(/rollout/);
  await expectHistory(scaler, web, [4]);
});

test.concurrent("the removal of other pods with the target's labels does not hold a shrink", async () => {
  const { namespace, web, start } = await fleet({ replicas: 4, cpu: { each: 0.5, windowSeconds: 170 } });
  const scaler = await start();
  await scaler.condition('Ready', 'True', 'InBand');
  const { api } = cluster.sandbox;
  const { metadata } = await api.post(`/api/v1/namespaces/${namespace.name}/configmaps`, {
    metadata: { name: 'report' },
  });
  const owner = { apiVersion: 'v1', kind: 'ConfigMap', name: 'report', uid: metadata.uid, controller: true };
  const path = `/api/v1/namespaces/${namespace.name}/pods`;
  for (const name of ['report-1', 'report-2', 'report-3']) {
    const spec = { containers: [container('app', { cpu: '1' })] };
    await api.post(path, { metadata: { name, labels: { app: 'web' }, ownerReferences: [owner] }, spec });
    await eventually(async () => (await api.get(`${path}/${name}`)).status.phase === 'Running');
    await api.delete(`${path}/${name}`);
  }
  await scaler.cycles(2);
  web.setCpu({ each: 0.25, windowSeconds: 170 });
  await web.reaches(2);
});

test.concurrent('samples from an outage do not shrink the pods that have come back', async () => {
  const { web, start } = await fleet({ replicas: 3, cpu: { each: 0.5 } });
  const scaler = await start();
  await scaler.condition('Ready', 'True', 'InBand');
  await web.script({ state: 'Failing' });
  await scaler.condition('PodsHealthy', 'False');
  web.setCpu({ each: 0.01, windowSeconds: 170 });
  await web.script({ state: 'Ready' });
  await eventually(async () => (await scaler.status()).pods?.serving === 3);
  await expectHistory(scaler, web, [3]);
});

test.concurrent('a tolerance for growth widens that side of the band alone, and everything says so', async () => {
  const behavior = { scaleUp: { tolerance: 2 }, scaleDown: { stabilizationWindowSeconds: 0 } };
  const { namespace, web, start } = await fleet({ replicas: 3, cpu: { total: 2.85 } }, { behavior });
  const scaler = await start();
  await scaler.condition('Ready', 'True', 'InBand');
  await expectHistory(scaler, web, [3]);
  const { workspace, kubeconfig } = cluster.sandbox;
  const args = ['explain', 'web', '-n', namespace.name, '--kubeconfig', kubeconfig];
  const explained = await workspace.run(process.execPath, [repositoryPath('dist/depas.js'), ...args]);
  expect(explained.stdout).toMatch(/from 45% to 150%[^]*behavior\.scaleUp\.tolerance/);
  expect(await cluster.operator.metric('depas_scaler_band_upper', { namespace: namespace.name })).toBe(1.5);
  web.setCpu({ total: 1 });
  await web.reaches(2);
});
