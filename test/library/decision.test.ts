import { describe, expect, test } from '@jest/globals';
import { createSettings, decide, EMPTY_HISTORY, observeWork, recordChange, seededRandom } from '../../src/index.ts';

test("settings take the resource's defaults", () => {
  expect(createSettings({ maxReplicas: 9, behavior: { scaleUp: { selectPolicy: 'Min' } } })).toMatchObject({
    minReplicas: 1,
    desiredLoad: 0.7,
    draws: 'Auto',
    behavior: { scaleUp: { selectPolicy: 'Min' }, scaleDown: { stabilizationWindowSeconds: 300 } },
  });
});

test('headroom reaches the decision', () => {
  const afterRise = (headroom: 'None' | 'Auto') => {
    const settings = createSettings({ maxReplicas: 5000, desiredLoad: 0.5, draws: 'Coordinated', headroom });
    const cycle = (nowMs: number, work: number, history = EMPTY_HISTORY) =>
      decide(settings, observeWork(settings, { nowMs, replicas: 100, work }), history, seededRandom(1));
    return cycle(15_000, 500, cycle(0, 50).history).decision.to;
  };
  expect(afterRise('None')).toBe(1000);
  expect(afterRise('Auto')).toBeGreaterThan(1000);
});

test('a budget reaches the decision, and sees what starting pods leave unserved', () => {
  const settings = createSettings({ maxReplicas: 500, budget: { maxUnserved: 0.01 } });
  const observation = observeWork(settings, { nowMs: 0, replicas: 20, servingPods: 10, work: 10 });
  const { budget } = decide(settings, observation, EMPTY_HISTORY, seededRandom(1)).decision;
  expect(budget).toMatchObject({ phase: 'Learning', unservedShare: expect.closeTo(0.2) });
});

test('without servingPods, a budget takes pods to serve after its startupSeconds', () => {
  const settings = createSettings({ maxReplicas: 500, budget: { maxUnserved: 0.01, startupSeconds: 60 } });
  const grown = recordChange(EMPTY_HISTORY, { timeMs: 0, from: 10, to: 20 }, true);
  const unservedAt = (nowMs: number) =>
    decide(settings, observeWork(settings, { nowMs, replicas: 20, work: 10 }), grown, seededRandom(1)).decision.budget
      ?.unservedShare;
  expect([unservedAt(45_000), unservedAt(60_000)]).toEqual([expect.closeTo(0.2), 0]);
});

test.each([
  [{ desiredLoad: 70 }, 'for 70% write 0.7'],
  [{ minReplicas: 10 }, 'at most maxReplicas'],
  [{ desiredLod: 0.5 }, 'desiredLod: there is no such field'],
])('settings with %j are refused', (fields, cause) => {
  expect(() => createSettings({ maxReplicas: 9, ...fields })).toThrow(cause);
});

test.each([
  ['grows', 10, 10, 20],
  ['holds', 10, 5.2, 10],
  ['shrinks', 10, 2, 4],
  ['sleeps', 10, 0, 0],
  ['wakes', 0, 1.2, 3],
])('a fleet %s from %d replicas on %d units of work', (_, replicas, work, expected) => {
  const behavior = { scaleDown: { stabilizationWindowSeconds: 0 } };
  const settings = createSettings({ minReplicas: 0, maxReplicas: 99, desiredLoad: 0.5, behavior });
  const observation = observeWork(settings, { nowMs: 0, replicas, work });
  expect(decide(settings, observation, EMPTY_HISTORY, seededRandom(1)).decision.to).toBe(expected);
});

test.each([
  ['work', NaN],
  ['work', -1],
  ['replicas', 1.5],
  ['nowMs', undefined],
])('%s of %s is refused', (field, value) => {
  const reading = { nowMs: 0, replicas: 1, work: 1, [field]: value };
  expect(() => observeWork(createSettings({ maxReplicas: 9 }), reading)).toThrow(`${field} must be`);
});

test('schedules need the time, and idleLoad reaches the decision', () => {
  const schedules = [{ name: 'day', start: '08:00', end: '19:00', minReplicas: 3 }];
  const fields = { minReplicas: 0, maxReplicas: 9, schedules };
  const countAt = (hour: number, idleLoad: number) => {
    const nowMs = Date.UTC(2027, 0, 1, hour);
    const settings = createSettings(fields, nowMs);
    const observation = observeWork(settings, { nowMs, replicas: 0, work: 0.1, idleLoad });
    return decide(settings, observation, EMPTY_HISTORY, seededRandom(1)).decision.to;
  };
  expect([countAt(7, 0.1), countAt(7, 0), countAt(8, 0.1)]).toEqual([0, 1, 3]);
  expect(() => createSettings(fields)).toThrow(/give the time/);
});

describe('a demand that the caller has built', () => {
  const behavior = { scaleDown: { stabilizationWindowSeconds: 0 } };
  const demandFor = (pods, fields) => ({
    kind: 'measured',
    pods,
    podsForGrowing: pods,
    podsForShrinking: pods,
    podsWithoutSample: 0,
    servingPodsBusy: false,
    ...fields,
  });
  const cycle = (demands, { replicas = 10, nowMs = 0, history = EMPTY_HISTORY, ...fields } = {}) =>
    decide(
      createSettings({ maxReplicas: 99, behavior, ...fields }),
      { nowMs, replicas, demands, failedMetrics: Number(demands.length === 0) },
      history,
      seededRandom(1),
    );

  test('can ask for no end of pods', () => expect(cycle([demandFor(Infinity)]).decision.to).toBe(99));

  test.each([undefined, { maxUnserved: 0.01 }])(
    'holds a shrink if it says that the pods are busy, with the budget %j',
    (budget) => {
      expect(cycle([demandFor(2, { servingPodsBusy: true })], { budget }).decision.proposal.reason).toBe(
        'ServingPodsBusy',
      );
      expect(cycle([demandFor(2)], { budget }).decision.to).toBe(2);
    },
  );

  const memory = (pods) => demandFor(2 * pods, { mean: { pods, ratio: 2, isMemory: true } });

  test('keeps its verdict when a metric before it fails', () => {
    const { history } = cycle([demandFor(1), memory(5)], { replicas: 5 });
    expect(cycle([memory(10)], { history }).decision.proposal.reason).toBe('GrowthNotHelping');
  });

  test("meets what an earlier release's history remembers", () => {
    const history = { ...EMPTY_HISTORY, blindSinceMs: -60_000, checks: { overloads: [{ ratio: 2, pods: 5 }] } };
    expect(cycle([memory(10)], { history }).decision.proposal.reason).toBe('GrowthNotHelping');
    expect(cycle([], { history, fallback: { replicas: 12 } })).toMatchObject({
      decision: { to: 12 },
      history: { blindSinceMs: -60_000 },
    });
  });
});
