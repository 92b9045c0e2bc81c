import { expect, test } from '@jest/globals';
import { timestamp } from '../../src/api/status.ts';
import { explain } from '../../src/explain/explanation.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { expectHistory } from '../support/stays.ts';

const cluster = useCluster();

const QUEUE = { type: 'External', external: { metric: { name: 'backlog' }, capacity: 10 } };
const CPU = { type: 'Resource', resource: { name: 'cpu' } };
const OFF = { name: 'off', start: '00:00', end: '00:00', minReplicas: 0, maxReplicas: 0 };
const inSeconds = (seconds) => timestamp(Date.now() + seconds * 1000);

test.concurrent('an empty queue beside 2% CPU sleeps, but not while the last pod works off a job', async () => {
  const namespace = await cluster.namespace();
  namespace.setExternal('backlog', 0);
  const web = await namespace.workload({ replicas: 1, cpu: { each: 0.4 } });
  const scaler = await namespace.scaler({ minReplicas: 0, metrics: [QUEUE, { ...CPU, idleLoad: 0.1 }] });
  await expectHistory(scaler, web, [1]);

  web.setCpu({ each: 0.02 });
  await web.reaches(0);
  await expectHistory(scaler, web, [1, 0]);
});

test.concurrent('a trickle sleeps and stays asleep, and more work wakes it', async () => {
  const namespace = await cluster.namespace();
  namespace.setExternal('backlog', 3);
  const web = await namespace.workload({ replicas: 2 });
  const scaler = await namespace.scaler({ minReplicas: 0, metrics: [{ ...QUEUE, idleLoad: 0.3 }] });
  await web.reaches(0);
  await expectHistory(scaler, web, [2, 0]);

  namespace.setExternal('backlog', 4);
  await web.reaches(1);
});

test.concurrent(
  'adoptZero wakes a Deployment shipped at 0, and one whose scaler was re-created while it slept',
  async () => {
    const namespace = await cluster.namespace();
    namespace.setExternal('backlog', 20);
    const web = await namespace.workload({ replicas: 0 });
    const spec = { minReplicas: 0, metrics: [QUEUE] };
    const scaler = await namespace.scaler(spec);
    await scaler.condition('ScalingActive', 'False', 'ScalingDisabled');
    await scaler.patch({ adoptZero: true });
    await web.reaches(4);

    await web.waitForPods();
    namespace.setExternal('backlog', 0);
    await web.reaches(0);
    await scaler.delete();
    await (await namespace.scaler({ ...spec, adoptZero: true })).condition('Ready', 'True', 'NoDemand');
    namespace.setExternal('backlog', 10);
    await web.reaches(2);
    expect(web.history).toEqual([0, 4, 0, 2]);
  },
);

test.concurrent(
  "2 idle pods go to the fallback of 5 when only the queue's metric is down, if one is enough",
  async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 2, cpu: { each: 0.02 } });
    const scaler = await namespace.scaler({ metrics: [QUEUE, CPU], fallback: { replicas: 5, afterSeconds: 1 } });
    await expectHistory(scaler, web, [2]);

    await scaler.patch({ fallback: { when: 'AnyMetricFails' } });
    await web.reaches(5);
    await expectHistory(scaler, web, [2, 5]);
    await scaler.condition('Ready', 'False');
  },
);

test.concurrent('the edges of windows act at once, with a period of an hour and no metric', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 3 });
  const [night, office, evening] = [5, 20, 35].map(inSeconds);
  const scaler = await namespace.scaler({
    periodSeconds: 3600,
    maxReplicas: 4,
    schedules: [
      { name: 'night', from: night, until: office, maxReplicas: 0 },
      { name: 'office', from: office, until: evening, minReplicas: 7 },
    ],
  });
  const stored = await eventually(() => scaler.get(), { until: ({ status }) => status.schedule?.open[0] === 'office' });
  expect(stored.status.schedule).toEqual({
    open: ['office'],
    minReplicas: 7,
    maxReplicas: 7,
    next: { time: evening, open: [], minReplicas: 1, maxReplicas: 4 },
  });
  expect(explain(stored, Date.now()).schedule).toEqual([
    'Now: office is open, so the count is exactly 7.',
    `From ${evening}: no window is open, so the count is from 1 to 4.`,
  ]);
  await web.reaches(4);
  expect(web.history).toEqual([3, 0, 7, 4]);
  expect((await namespace.events()).map(({ message }) => message)).toContain(
    'Scaled from 0 to 7: minReplicas is 7. Open in spec.schedules: office.',
  );
});

test.concurrent(
  "a scaler that is created in the night brings the morning, but not after someone else's zero",
  async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 0 });
    // The queue's metric is down, which does not matter while the target is off.
    const scaler = await namespace.scaler({ schedules: [OFF], metrics: [QUEUE] });
    await scaler.condition('Ready', 'True', 'ScheduledOff');
    await scaler.patch({ schedules: null });
    await web.reaches(1);

    await web.scale(0);
    await scaler.condition('ScaledToZero', 'False');
    await scaler.condition('ScalingActive', 'False', 'ScalingDisabled');
    await scaler.patch({ schedules: [OFF] });
    await scaler.cycles(2);
    await scaler.patch({ schedules: [{ ...OFF, minReplicas: 3, maxReplicas: 3 }] });
    await expectHistory(scaler, web, [0, 1, 0]);
    expect((await scaler.condition('Ready', 'False', 'ScalingDisabled')).message).toMatch(/"off" asks.*--replicas=3/);
  },
);

test.concurrent(
  'a window whose write was refused is tried again within its period, and kubectl shows its bounds',
  async () => {
    const namespace = await cluster.namespace();
    namespace.setExternal('backlog', 40);
    const web = await namespace.workload({ replicas: 2 });
    const scaleTargetRef = { apiVersion: 'apps/v1', kind: 'Deployment', name: 'web' };
    const hpas = `/apis/autoscaling/v2/namespaces/${namespace.name}/horizontalpodautoscalers`;
    await cluster.sandbox.api.post(hpas, { metadata: { name: 'web' }, spec: { scaleTargetRef, maxReplicas: 9 } });
    const scaler = await namespace.scaler({ paused: true, periodSeconds: 3600, metrics: [QUEUE] });
    const bounds = async () =>
      (await namespace.kubectl(['get', 'depas', '--no-headers'])).stdout.split(/\s+/).slice(4, 6);
    await scaler.condition('Ready', 'True', 'Paused');
    expect(await bounds()).toEqual(['1', '2000']);

    await scaler.patch({ paused: false, schedules: [{ ...OFF, minReplicas: 5, maxReplicas: 9 }] });
    await scaler.condition('Ready', 'False', 'ConflictingHPA');
    expect(await bounds()).toEqual(['5', '9']);
    await cluster.sandbox.api.delete(`${hpas}/web`);
    await web.reaches(5);
    await web.reaches(8);
  },
);

test.concurrent('an unknown zone stalls the scaler, and says which', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 2 });
  const scaler = await namespace.scaler({ schedules: [{ ...OFF, timeZone: 'Europe/Berln' }] });
  const { message } = await scaler.condition('Stalled', 'True', 'InvalidSpec');
  expect(message).toContain('"Europe/Berln" is an unknown time zone');
  await scaler.patch({ schedules: [{ ...OFF, timeZone: 'Europe/Berlin' }] });
  await web.reaches(0);
});

test('an operator that is killed in the night leaves the morning to its successor, with only CPU to go by', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 3, cpu: { each: 0.5 } });
  const night = { name: 'night', from: inSeconds(-60), until: inSeconds(3600), maxReplicas: 0 };
  const scaler = await namespace.scaler({ schedules: [night] });
  await web.reaches(0);
  await cluster.operator.stop('SIGKILL');
  await cluster.startOperator();
  await expectHistory(scaler, web, [3, 0]);

  const until = inSeconds(3);
  await scaler.patch({ schedules: [{ ...night, until }] });
  await web.reaches(1);
  expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(until));
  await expectHistory(scaler, web, [3, 0, 1]);
});
