import { expect, test } from '@jest/globals';
import { conditionOf } from '../../src/api/status.ts';
import { eventsOf } from '../../src/controller/report/events.ts';
import { explain } from '../../src/explain/explanation.ts';
import { formatExplanation } from '../../src/explain/format.ts';
import { NEW_STATUS, outcomeOf, statusOf } from '../controller/cycles.ts';
import { FAILED, NO_DOWN_WINDOW, pods, QUEUE, shared, START_MS, total, World } from '../decision/world.ts';

function said(world, status = statusOf(outcomeOf(world)), generation = 1) {
  const scaler = { metadata: { namespace: 'shop', name: 'web', generation }, spec: world.settings, status };
  return formatExplanation(explain(scaler, START_MS + 30_000)).replace(/\n +/g, ' ');
}

test('a large growth is told with the load, the tuned band and its odds', () => {
  const world = new World(400).cycle(shared(260));
  const text = said(world);
  expect(text).toContain('65% of capacity, above the band');
  expect(text).toContain(
    'from 47.1% to 52.9%. That width is tuned so that a growth from 400 replicas lands inside at least 99%',
  );
  expect(text).toContain(
    `30 s ago: Scaled from 400 to ${world.replicas}: the load was 65%, above the band of 47.1% to 52.9%. Each pod decided at random`,
  );
});

test.each([
  ['a limit', new World(10, { maxReplicas: 12 }).cycle(shared(20)), /asked for 40, but maxReplicas is 12/],
  [
    'a shrink',
    new World(10, NO_DOWN_WINDOW).cycle(shared(3)),
    /from 10 to 6: the load was 30%, below the band of 45% to 55%\.\n/,
  ],
  ['a count that cannot fit', new World(1).cycle(shared(0.7)), /from 1 to 2: .* The count was rounded up/],
  ['a tenfold growth', new World(4).cycle(shared(20.97)), /from 4 to 4\d: the load was 524\.\d%/],
  [
    'a fleet that is full on memory',
    new World(12, { maxReplicas: 12, metrics: [{ type: 'Resource', resource: { name: 'memory' } }] }).cycle(shared(20)),
    /raise\s+its\s+request\s+instead/,
  ],
  ['a full fleet', new World(12, { maxReplicas: 12 }).cycle(shared(20)), /maxReplicas is 12\. Raise maxReplicas/],
  [
    "a canary's healthy pods",
    new World(10).cycle(() => ({ isMemory: true, pods: pods(17, 0.4) })),
    /as in a rollout or a canary/,
  ],
  [
    'a fleet with no pod serving',
    new World(10, { minReplicas: 0, metrics: [QUEUE] }).cycle(() => ({ total: 1, pods: [] })),
    /no pod is serving it/,
  ],
  ['headroom', new World(4, { headroom: 'Auto' }).cycle(shared(2)), /includes the spare pods of headroom/],
  ['a load that rounds onto the edge', new World(4).cycle(shared(2.1999)), /55% of capacity, inside the band/],
  ['a load just over the edge', new World(400).cycle(shared(211.57)), /52\.9% of capacity, at the edge of the band/],
  ['a window', new World(10).cycle(shared(1)), /has not been for 300 s.*stabilizationWindowSeconds/],
  ['a fleet too small to tune', new World(4).cycle(shared(2)), /45% to 55%\. That is the default, as with the HPA/],
  ['a fixed band', new World(4, { band: { delta: 0.2 } }).cycle(shared(2)), /30% to 70%.*set by band\.delta/],
])('%s is explained in words that need no paper, with loads as percentages', (_, world, words) => {
  expect(said(world)).toMatch(words);
  expect(said(world)).not.toMatch(/δ|\bpi\b|Chernoff|tuner|\bdraws?\b|coin|\b0\.\d+(?![\d%])/);
});

test('the event, the condition and explain word a change alike, and its probability is one', () => {
  const world = new World(4).cycle(shared(20.97));
  const status = statusOf(outcomeOf(world));
  const [{ message }] = eventsOf(outcomeOf(world), NEW_STATUS, status);
  expect(conditionOf(status, 'Ready').message).toBe(message);
  expect(said(world)).toContain(`ago: ${message}`);
  expect(status.decisions).toMatchObject([{ addedByEachPod: 9, probability: 0.485 }]);
});

test.each([
  ['that is a minute old is fresh', 15, 60, { replicas: 4 }, undefined],
  [
    'that is two minutes old is stale',
    15,
    120,
    undefined,
    /last check was 2 min ago\. The target is probably not being scaled/,
  ],
  ['of a slow scaler is given its period', 3600, 3700, undefined, undefined],
  ['with another count is stale', 15, 5, { replicas: 1 }, /count of 1 now, and not 4\. If that lasts over 15 s/],
  ['of a target that has gone is stale', 15, 5, { kind: 'missing' }, /Deployment web no longer exists/],
  ['of an earlier target is stale', 15, 5, { replicas: 4, uid: 'other' }, /has been replaced/],
  ['is not stale for want of a permission', 15, 5, { kind: 'unreadable', cause: 'Forbidden.' }, undefined],
])('a status %s', (_, periodSeconds, ageSeconds, live, words) => {
  const world = new World(4, { periodSeconds }).cycle(shared(2));
  const scaler = { metadata: { generation: 1 }, spec: world.settings, status: statusOf(outcomeOf(world)) };
  const { problems, now } = explain(
    scaler,
    START_MS + ageSeconds * 1000,
    live && { kind: 'found', uid: 'target-1', ...live },
  );
  expect({ problems, now }).toEqual(
    words
      ? { problems: [{ reason: 'StaleStatus', message: expect.stringMatching(words) }], now: [] }
      : { problems: [], now: ['The load is inside the band.'] },
  );
});

test('a scaler or an edit that no operator has seen says so', () => {
  const world = new World(4).cycle(shared(2));
  expect(said(world, NEW_STATUS)).toContain('No operator has seen this scaler');
  expect(said(world, undefined, 2)).toContain('No operator has seen the latest change');
});

test('a problem is listed once, and its text cannot drive the terminal', () => {
  const problem = { reason: 'InvalidQuery', message: 'bad \u001b[2Jquery' };
  const text = said(new World(4), statusOf({ kind: 'undecided', problem }));
  expect(text.match(/InvalidQuery: bad \[2Jquery/g)).toHaveLength(1);
  expect(text).not.toContain('\u001b');
});

test("a load on another metric's scale is not called a share of capacity", () => {
  const world = new World(4, { metrics: [{ ...QUEUE, desiredLoad: 1 }] }).cycle((replicas) => ({
    ...total(4)(replicas),
    desiredLoad: 1,
  }));
  expect(said(world, statusOf(outcomeOf(world)))).toMatch(/50%, inside the band\..*own aim reads as 50%.*is at 100%/);
});

test('a failing metric is explained though a rival is a problem too', () => {
  const world = new World(4, { metrics: [QUEUE, QUEUE] }).cycle(total(2), FAILED);
  const rival = { reason: 'ConflictingHPA', message: 'Delete it.' };
  const outcome = outcomeOf(world, { result: { kind: 'Blocked', problem: rival } });
  const problem = { reason: 'NoData', message: 'Check its name.' };
  outcome.snapshot.measurements.push({ kind: 'failed', metric: world.settings.metrics[1], desiredLoad: 0.5, problem });
  expect(said(world, statusOf(outcome))).toMatch(/ConflictingHPA: Delete it\. NoData: .*"backlog": Check its name/);
});

test('a fleet at zero has no band', () => {
  const text = said(new World(0).cycle(total(0)));
  expect(text).toContain('Someone else scaled the target to 0');
  expect(text).not.toContain('Band');
});

test('a load inside the band does not hide that half of the pods carry it', () => {
  const world = new World(10).cycle(shared(5));
  const pods = Array.from({ length: 10 }, (_, index) => ({ state: index < 5 ? 'serving' : 'failing' }));
  const text = said(world, statusOf(outcomeOf(world, { snapshot: { target: { pods } } })));
  expect(text).toMatch(/inside the band.*Over the 5 serving, it is 100%/);
  expect(said(world)).not.toContain('Over the');
});
