/** Kinds of target, and who may write to one. Pods request 1 CPU, and the desired load is 0.5. */
import { expect, test } from '@jest/globals';
import { container, workloadManifest, workloadsPath } from '../../sandbox/manifests.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { expectHistory } from '../support/stays.ts';

const cluster = useCluster();

const QUEUE = {
  minReplicas: 0,
  metrics: [{ type: 'External', external: { metric: { name: 'backlog' }, capacity: 10 } }],
};

async function fleet(replicas, total, shape = {}) {
  const namespace = await cluster.namespace();
  return { namespace, web: await namespace.workload({ replicas, cpu: { total }, ...shape }) };
}

const eventOf = (namespace, reason) =>
  eventually(async () => (await namespace.events()).find((event) => event.reason === reason) ?? false);

test.concurrent.each(['StatefulSet', 'ReplicaSet'])('a %s grows and shrinks', async (kind) => {
  const { namespace, web } = await fleet(2, 3, { kind });
  await namespace.scaler({ scaleTargetRef: { kind, name: 'web' } });
  await web.waitForPods(await web.reaches(6));
  web.setCpu({ total: 1.5 });
  await web.waitForPods(await web.reaches(3));
  expect(web.history).toEqual([2, 6, 3]);
});

test.concurrent('a StatefulSet is not shrunk onto a pod that does not serve', async () => {
  const pods = (pod) => ({ state: pod.name === 'web-0' ? 'Pending' : 'Ready' });
  const { namespace, web } = await fleet(4, 0.3, { kind: 'StatefulSet', pods });
  const scaler = await namespace.scaler({ scaleTargetRef: { kind: 'StatefulSet', name: 'web' } });
  await scaler.condition('ScalingLimited', 'True', 'UnsafeRemovalOrder');
  await expectHistory(scaler, web, [4]);
});

test.concurrent('a custom resource says what it lacks, step by step, and then scales', async () => {
  const { api } = cluster.sandbox;
  const { namespace, web: workers } = await fleet(4, 4, { name: 'workers' });
  const scaler = await namespace.scaler({
    scaleTargetRef: { apiVersion: 'example.com/v1', kind: 'Pool', name: 'pool' },
  });
  expect((await scaler.condition('Ready', 'False', 'TargetNotFound')).message).toMatch(/no kind Pool/);

  const scale = {
    specReplicasPath: '.spec.replicas',
    statusReplicasPath: '.status.replicas',
    labelSelectorPath: '.status.selector',
  };
  const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
  const versions = [{ name: 'v1', served: true, storage: true, schema, subresources: { scale } }];
  await api.post('/apis/apiextensions.k8s.io/v1/customresourcedefinitions', {
    metadata: { name: 'pools.example.com' },
    spec: { group: 'example.com', scope: 'Namespaced', names: { kind: 'Pool', plural: 'pools' }, versions },
  });
  const pools = `/apis/example.com/v1/namespaces/${namespace.name}/pools`;
  await eventually(() =>
    api.post(pools, { apiVersion: 'example.com/v1', kind: 'Pool', metadata: { name: 'pool' }, spec: { replicas: 4 } }),
  );
  const pool = await namespace.follow(pools, 'pool');
  expect((await scaler.condition('Ready', 'False', 'Forbidden')).message).toMatch(
    /get and update on pools\/scale.*example\.com/,
  );

  await namespace.kubectl(['create', 'role', 'pools', '--verb=get,update', '--resource=pools.example.com/scale']);
  await namespace.kubectl(['create', 'rolebinding', 'pools', '--role=pools', '--serviceaccount=depas-system:depas']);
  await scaler.condition('Ready', 'False', 'InvalidSelector');
  expect(pool.history).toEqual([4]);

  await pool.patch({ status: { replicas: 4, selector: 'app in (workers,others)' } });
  await pool.reaches(8);

  // Once the pool is seen to make its pods through a Deployment, a Job's pod with its labels is not one of them.
  const template = {
    metadata: { labels: { app: 'others' } },
    spec: { restartPolicy: 'Never', containers: [container('report')] },
  };
  await api.post(`/apis/batch/v1/namespaces/${namespace.name}/jobs`, {
    metadata: { name: 'report' },
    spec: { template },
  });
  await eventually(async () => (await scaler.status()).pods?.serving === 5);
  const { uid } = (await api.get(`${pools}/pool`)).metadata;
  const owner = { apiVersion: 'example.com/v1', kind: 'Pool', name: 'pool', uid, controller: true };
  await workers.patch({ metadata: { ownerReferences: [owner] } });
  await eventually(async () => (await scaler.status()).pods?.serving === 4);
});

test.concurrent('a kind without /scale stalls the scaler', async () => {
  const namespace = await cluster.namespace();
  const scaler = await namespace.scaler({ scaleTargetRef: { kind: 'DaemonSet', name: 'web' } });
  expect((await scaler.condition('Stalled', 'True', 'TargetNotScalable')).message).toMatch(/DaemonSet.*\/scale/);
});

test.concurrent(
  'a missing target is reported, is served as soon as it exists, and leaves no history to its namesake',
  async () => {
    const namespace = await cluster.namespace();
    const scaler = await namespace.scaler({ periodSeconds: 3600 });
    expect((await scaler.condition('Ready', 'False', 'TargetNotFound')).message).toMatch(/no Deployment "web"/);
    const web = await namespace.workload({ replicas: 3, cpu: { total: 2 } });
    const { targetUID } = await eventually(() => scaler.status(), {
      until: (status) => status.targetUID !== undefined,
    });

    await scaler.patch({ periodSeconds: 1 });
    await web.reaches(4);
    await web.delete();
    await scaler.condition('Ready', 'False', 'TargetNotFound');
    await eventually(() => web.pods.length === 0);
    // The old fleet outgrew 3, and would have stayed at 4 under this load.
    web.setCpu({ total: 1.6 });
    await cluster.sandbox.api.post(workloadsPath(namespace.name), workloadManifest(web, { replicas: 4 }));
    await web.reaches(3);
    const status = await eventually(() => scaler.status(), { until: ({ currentReplicas }) => currentReplicas === 3 });
    expect(status.targetUID).not.toBe(targetUID);
    expect(status.decisions).toMatchObject([{ from: 4, to: 3 }]);
  },
);

test.concurrent('a paused scaler writes nothing, and keeps a count that fits when it resumes', async () => {
  const { namespace, web } = await fleet(12, 30);
  const scaler = await namespace.scaler({ paused: true });
  await scaler.condition('AbleToScale', 'False', 'Paused');
  await web.scale(15);
  await web.waitForPods(15);
  await expectHistory(scaler, web, [12, 15]);
  web.setCpu({ total: 7.5 });
  await scaler.cycles(1);
  await scaler.patch({ paused: false });
  await scaler.condition('Ready', 'True', 'InBand');
  await expectHistory(scaler, web, [12, 15]);
});

test.concurrent(
  'a reset by a GitOps sync is clamped without waiting for the period, reported, and undone',
  async () => {
    const { namespace, web } = await fleet(8, 4);
    const scaler = await namespace.scaler({ minReplicas: 2, periodSeconds: 3600 });
    await scaler.condition('Ready', 'True');
    await web.scale(1);
    await web.waitForPods(await web.reaches(2));
    expect((await eventOf(namespace, 'AnotherWriter')).message).toMatch(/from 8 to 1/);
    await scaler.patch({ periodSeconds: 1 });
    await web.reaches(8);
    expect(web.history).toEqual([8, 1, 2, 8]);
  },
);

test.concurrent(
  "neither watch events nor the operator's own writes cause another cycle; a change of spec does",
  async () => {
    const { namespace, web } = await fleet(4, 4);
    const scaler = await namespace.scaler({ periodSeconds: 3600 });
    await web.waitForPods(await web.reaches(8));
    web.setCpu({ total: 8 });
    await namespace.kubectl(['label', 'depas', 'web', 'touched=yes']);
    await web.scale(9);
    await web.waitForPods(9);
    await scaler.patch({ maxReplicas: 100 });
    await web.reaches(15, 17);
    await eventually(async () => (await scaler.status()).observedGeneration === 2);
    expect(await cluster.operator.metric('depas_scaler_cycles_total', { namespace: namespace.name })).toBe(2);
  },
);

test.concurrent('an HPA on the target blocks writes until it goes, while a dry run still decides', async () => {
  const { namespace, web } = await fleet(4, 4);
  await namespace.kubectl(['autoscale', 'deployment', 'web', '--name=old', '--max=9']);
  const trial = await namespace.scaler({ dryRun: true }, 'a-trial');
  const scaler = await namespace.scaler();
  expect((await scaler.condition('AbleToScale', 'False', 'ConflictingHPA')).message).toMatch(/"old"/);
  await expectHistory(scaler, web, [4]);
  expect(await trial.status()).toMatchObject({ desiredReplicas: 8, decisions: [{ from: 4, to: 8, dryRun: true }] });
  await namespace.kubectl(['delete', 'hpa', 'old']);
  await web.reaches(8);
});

test.concurrent('an HPA that names the kind in lower case, which works, is a rival too', async () => {
  const { namespace, web } = await fleet(4, 4);
  const spec = { scaleTargetRef: { apiVersion: 'apps/v1', kind: 'deployment', name: 'web' }, maxReplicas: 9 };
  const hpas = `/apis/autoscaling/v2/namespaces/${namespace.name}/horizontalpodautoscalers`;
  await cluster.sandbox.api.post(hpas, { metadata: { name: 'old' }, spec });
  const scaler = await namespace.scaler();
  await scaler.condition('AbleToScale', 'False', 'ConflictingHPA');
  await expectHistory(scaler, web, [4]);
});

test.concurrent('one idle pod stays, and the status names the minimum', async () => {
  const { namespace } = await fleet(1, 0.1);
  const scaler = await namespace.scaler();
  expect((await scaler.condition('Ready', 'True', 'NoBetterCount')).message).toMatch(/minReplicas is 1/);
});

test.concurrent('the younger of two scalers yields until the older goes', async () => {
  const { namespace, web } = await fleet(4, 2);
  const older = await namespace.scaler({}, 'first');
  const younger = await namespace.scaler({ minReplicas: 6 }, 'second');
  expect((await younger.condition('Ready', 'False', 'ConflictingScaler')).message).toMatch(/"first"/);
  await expectHistory(younger, web, [4]);
  await older.delete();
  await web.reaches(6);
});

test.concurrent('a dry run does not even clamp', async () => {
  const { namespace, web } = await fleet(15, 1);
  const scaler = await namespace.scaler({ dryRun: true, maxReplicas: 10 });
  await expectHistory(scaler, web, [15]);
  expect((await eventOf(namespace, 'DryRunRescale')).message).toMatch(/Would scale from 15 to 10/);
});

test.concurrent('a rate policy paces growth, and says so', async () => {
  const { namespace, web } = await fleet(2, 20);
  const policies = [{ type: 'Pods', value: 3, periodSeconds: 1800 }];
  const scaler = await namespace.scaler({ behavior: { scaleUp: { policies } } });
  await scaler.condition('ScalingLimited', 'True', 'ScaleUpLimit');
  await web.reaches(5);
  await expectHistory(scaler, web, [2, 5]);
});

test.concurrent("a fleet sleeps and wakes with its queue, but someone else's zero is left alone", async () => {
  const { namespace, web } = await fleet(3, 0);
  namespace.setExternal('backlog', 0);
  const scaler = await namespace.scaler(QUEUE);
  await web.reaches(0);
  await scaler.condition('ScaledToZero', 'True');
  namespace.setExternal('backlog', 20);
  await web.reaches(4);
  await scaler.condition('ScaledToZero', 'False');
  await web.scale(0);
  await scaler.condition('ScalingActive', 'False', 'ScalingDisabled');
  await expectHistory(scaler, web, [3, 0, 4, 0]);
});
