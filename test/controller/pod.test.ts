import { expect, test } from '@jest/globals';
import { deletionCostOf, lifeOf, networkOf, templateOf } from '../../src/controller/cache/pod.ts';

const at = (seconds) => new Date(seconds * 1000).toISOString();
const pod = (phase, ready, sinceSeconds, createdSeconds = 0) => ({
  metadata: { creationTimestamp: at(createdSeconds) },
  spec: {},
  status: {
    phase,
    startTime: at(createdSeconds),
    conditions: [{ type: 'Ready', status: ready, lastTransitionTime: at(sinceSeconds) }],
  },
});

const withStatus = (raw, fields) => ({ ...raw, status: { ...raw.status, ...fields } });
const containersReady = (raw) =>
  withStatus(raw, { conditions: [...raw.status.conditions, { type: 'ContainersReady', status: 'True' }] });
const gated = (status) => {
  const raw = containersReady(pod('Running', 'False', 900));
  raw.status.conditions.push({ type: 'balancer', status });
  return { ...raw, spec: { readinessGates: [{ conditionType: 'balancer' }] } };
};
const running = (seconds) => ({ restartCount: 1, state: { running: { startedAt: at(seconds) } } });
const backingOff = (seconds) => ({ state: { waiting: {} }, lastState: { terminated: { finishedAt: at(seconds) } } });
const restarted = (raw, container) => withStatus(raw, { containerStatuses: [{ restartCount: 0 }, container] });
const deleted = (raw) => ({ ...raw, metadata: { ...raw.metadata, deletionTimestamp: at(1000) } });

test.each([
  ['Running and Ready is serving', [pod('Running', 'True', 5)], 'serving'],
  ['unscheduled is starting', [{ metadata: { creationTimestamp: at(0) }, status: { phase: 'Pending' } }], 'starting'],
  ['unready since its start is starting', [pod('Running', 'False', 30)], 'starting'],
  ['unready since later is failing', [pod('Running', 'False', 31)], 'failing'],
  ['of unknown readiness is down', [pod('Running', 'Unknown', 900)], 'down'],
  ['unready while its containers are ready is down', [containersReady(pod('Running', 'False', 900))], 'down'],
  ['the same behind a closed readiness gate is failing', [gated('False')], 'failing'],
  ['the same behind an open one is down', [gated('True')], 'down'],
  ['unready since a restart is down', [restarted(pod('Running', 'False', 900), running(895))], 'down'],
  ['waiting to restart is down', [restarted(pod('Running', 'False', 900), backingOff(900))], 'down'],
  ['unready long after a restart is failing', [restarted(pod('Running', 'False', 900), running(894))], 'failing'],
  ['Ready after a restart is serving', [restarted(pod('Running', 'True', 900), running(895))], 'serving'],
  ['restarting and never Ready is starting', [restarted(pod('Running', 'False', 0), running(900))], 'starting'],
  ['deleted after it served is draining', [deleted(pod('Running', 'True', 5))], 'draining'],
  ['deleted before it served is not counted', [deleted(pod('Running', 'False', 0))], undefined],
  ['finished is not counted', [pod('Succeeded', 'False', 900)], undefined],
  ['evicted by its node is not counted', [pod('Failed', 'False', 900)], undefined],
  ['seen Ready, however briefly, is failing', [pod('Running', 'True', 5), pod('Running', 'False', 10)], 'failing'],
  ['seen never Ready is starting', [pod('Pending', 'False', 0), pod('Running', 'False', 90)], 'starting'],
  ["made under an old pod's name is new", [pod('Running', 'True', 5), pod('Running', 'False', 100, 100)], 'starting'],
])('a pod that is %s', (_, sightings, state) => {
  expect(sightings.reduce((previous, raw) => lifeOf(raw, previous), undefined)?.state).toBe(state);
});

test("a sidecar's restart is a start, even where the pod never shows as unready", () => {
  const finished = { restartCount: 1, state: { terminated: { finishedAt: at(990) } } };
  const raw = withStatus(pod('Running', 'True', 5), { initContainerStatuses: [running(900), finished] });
  expect(lifeOf(raw, undefined)).toEqual({
    state: 'serving',
    cause: 'Restarted',
    createdMs: 0,
    startedMs: 900_000,
    sinceMs: 900_000,
  });
});

test('a pod that no node will take is known as such, and a draining one has a deadline', () => {
  const unscheduled = withStatus(pod('Pending', 'False', 0), {
    conditions: [{ type: 'PodScheduled', status: 'False' }],
  });
  expect(lifeOf(unscheduled, undefined).cause).toBe('Unschedulable');
  expect(lifeOf(pod('Pending', 'False', 0), undefined).cause).toBeUndefined();
  expect(lifeOf(deleted(pod('Running', 'True', 5)), undefined).deadlineMs).toBe(1_000_000);
});

test('requests are those that the pod runs with, and else those of its spec', () => {
  const requests = (cpu, memory) => ({ requests: { cpu, ...(memory && { memory }) } });
  const { resources } = templateOf({
    metadata: {},
    spec: {
      resources: requests('8'),
      containers: [{ name: 'app', resources: requests('4', '1Ki') }, { name: 'bare' }],
      initContainers: [{ name: 'setup' }, { name: 'proxy', restartPolicy: 'Always', resources: requests('2') }],
    },
    status: { resources: requests('3'), containerStatuses: [{ name: 'app', resources: requests('1') }] },
  });
  expect(resources).toEqual({
    containers: [{ name: 'app', cpu: 1, memory: 1024 }, { name: 'bare' }, { name: 'proxy', cpu: 2 }],
    pod: { cpu: 3 },
  });
});

test.each([
  [undefined, 'none'],
  ['-2147480000', 'ours'],
  ['-1', 'first'],
  ['0', 'theirs'],
])('a deletion cost of %s is %s', (cost, whose) => {
  expect(deletionCostOf({ metadata: { annotations: { 'controller.kubernetes.io/pod-deletion-cost': cost } } })).toBe(
    whose,
  );
});

test('a pod with no status, annotations or owner is read without an error', () => {
  const bare = { metadata: { creationTimestamp: at(0) }, spec: { containers: [{ name: 'app' }] } };
  expect([lifeOf(bare, undefined).state, deletionCostOf(bare)]).toEqual(['starting', 'none']);
  expect(templateOf(bare)).toEqual({ ownerUid: '', ownerKind: '', resources: { containers: [{ name: 'app' }] } });
});

test('a Pending pod neither serves nor fails, and a pod of unknown readiness has lost its node', () => {
  expect(['True', 'False'].map((ready) => lifeOf(pod('Pending', ready, 900), undefined).state)).toEqual([
    'starting',
    'starting',
  ]);
  expect(lifeOf(pod('Running', 'Unknown', 900), undefined).cause).toBe('NodeLost');
});

test('limits are those that the pod runs with, and else those of its spec', () => {
  const containers = ['app', 'proxy'].map((name) => ({ name, resources: { limits: { cpu: '2' } } }));
  const status = { containerStatuses: [{ name: 'app', resources: { limits: { cpu: '1' } } }] };
  const { resources } = templateOf({ metadata: {}, spec: { containers }, status });
  expect(resources.containers.map(({ limits }) => limits.cpu)).toEqual(['1', '2']);
});

test("a pod's network has its address, if any, and the ports of all its containers", () => {
  const ports = [{ name: 'metrics', containerPort: 9090 }];
  const spec = { containers: [{}, { ports }] };
  expect(networkOf({ spec })).toEqual({ hostNetwork: false, ports });
  const onHost = networkOf({ spec: { ...spec, hostNetwork: true }, status: { podIP: '127.0.0.1' } });
  expect(onHost).toEqual({ ip: '127.0.0.1', hostNetwork: true, ports });
});

test('a pod whose containers never ended has not restarted', () => {
  const containerStatuses = [{ restartCount: 0, state: { running: { startedAt: at(3) } } }];
  expect(lifeOf(withStatus(pod('Running', 'True', 5), { containerStatuses }), undefined).cause).toBeUndefined();
});

test('a deleted pod is known to be on a lost node, so that its old address is not read', () => {
  const raws = [
    containersReady(pod('Running', 'False', 900)),
    containersReady(pod('Running', 'True', 5)),
    pod('Running', 'False', 900),
  ];
  expect(raws.map((raw) => lifeOf(deleted(raw)).cause)).toEqual(['NodeLost', undefined, undefined]);
});

test.each([
  ['for the first time', 1, 890, 'Restarted'],
  ['again after a run of five minutes', 2, 595, 'RestartedAgain'],
  ['again after a longer run', 2, 594, 'Restarted'],
  ['again after a run of unknown length', 2, undefined, 'RestartedAgain'],
])('a container that restarts %s', (_, restartCount, startedSeconds, cause) => {
  const lastState = { terminated: { startedAt: startedSeconds && at(startedSeconds), finishedAt: at(895) } };
  const raw = withStatus(pod('Running', 'True', 900), {
    containerStatuses: [
      { ...running(10), restartCount: 9 },
      { ...running(895), restartCount, lastState },
    ],
  });
  expect(lifeOf(raw).cause).toBe(cause);
});
