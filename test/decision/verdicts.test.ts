import { describe, expect, test } from '@jest/globals';
import { decide } from '../../src/decision/decide.ts';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';
import { evidenceFor } from './worked.ts';
import { settingsOf } from './world.ts';

/** Each cycle is its second and its metrics. The count is that of the pods that were measured, unless one is given. */
const judged = (cycles, history = EMPTY_HISTORY) =>
  cycles.reduce(
    (last, [second, ...metrics]) =>
      decide(
        settingsOf(),
        { metrics, replicas: metrics[0]?.replicas ?? 16, nowMs: second * 1000, failedMetrics: 0 },
        last.history,
        () => 0,
      ),
    { history },
  );

describe('an outlier', () => {
  const [hot, calm] = [(key) => evidenceFor(10, { key, outlierPods: 5 }), (key) => evidenceFor(10, { key })];

  test.each([
    ['does not count early', { 1: [hot, calm], 75: [hot, calm] }, [10, 10]],
    ['counts after 75 s', { 1: [hot, calm], 76: [hot, calm] }, [15, 10]],
    ['starts afresh after a cycle without it', { 1: [hot, calm], 30: [calm, calm], 76: [hot, calm] }, [10, 10]],
    ["does not inherit another metric's time", { 1: [hot, calm], 76: [hot, hot] }, [15, 10]],
  ])('%s', (_, seen, pods) => {
    const cycles = Object.entries(seen).map(([second, both]) => [
      Number(second),
      ...both.map((make, at) => make(`${at}`)),
    ]);
    expect(judged(cycles).needs.map(({ low }) => low)).toEqual(pods);
  });
});

describe('growth on memory', () => {
  const memory = (ratio, pods, { key, started = -3600, replicas = pods } = {}) =>
    evidenceFor(1000, { key, with: { replicas }, mean: { ratio, pods, isMemory: true, startedMs: started * 1000 } });
  const inTurn = (...metrics) => metrics.map((metric, second) => [second + 1, metric]);
  const stopped = inTurn(memory(4, 2), memory(4, 4));
  const young = (second, ratio) => [second, memory(ratio, 4, { started: second - 299 })];
  const verdictOn = (cycles, history) => judged(cycles, history).decision.proposal.reason;

  test.each([
    ['once twice the pods show the same', inTurn(memory(4, 2), memory(4, 3), memory(4, 4))],
    ['where a slight overload has hardly moved', inTurn(memory(1.12, 2), memory(1.145, 4))],
    ['where the load is within a tenth of the first', inTurn(memory(5, 2), memory(5.5, 4))],
    ['from the lowest count that showed the load', inTurn(memory(4, 3), memory(4, 2), memory(4, 4))],
    ['for as long as the pods bear it out', [...stopped, [601, memory(4, 4)], [1200, memory(4, 4)]]],
    ["while a rollout's new pods fill", [...stopped, young(400, 1), young(500, 4)]],
    ['while a rollout leaves fewer pods', [...stopped, [3, memory(4, 3)]]],
    ['after the metric has failed', [...stopped, [3], [4, memory(4, 4)]]],
    [
      'on young pods that were there from the start',
      inTurn(memory(4, 2, { started: 1 }), memory(4, 4, { started: 1 })),
    ],
  ])('stops %s', (_, cycles) => expect(verdictOn(cycles)).toBe('GrowthNotHelping'));

  test.each([
    ['short of twice the pods', inTurn(memory(4, 5), memory(4, 9))],
    ["where the rest are a rollout's extra pods", inTurn(memory(4, 9), memory(4, 18, { replicas: 16 }))],
    ['where pods were only missing for a while', inTurn(memory(4, 2), memory(4, 1, { replicas: 3 }), memory(4, 3))],
    ['while the new pods have no sample', inTurn(memory(4, 2), memory(4, 3, { replicas: 4 }))],
    ['where a slight overload has moved by over a quarter of itself', inTurn(memory(1.12, 2), memory(1.16, 4))],
    ['where the load has moved by more than a tenth', inTurn(memory(5, 2), memory(4.4, 4))],
    ['where it was inside the band', inTurn(memory(1.09, 2), memory(1.09, 4), memory(1.15, 4))],
    ['after a dip before it had stopped', inTurn(memory(4, 2), memory(1, 3), memory(4, 4))],
    ['once the load has fallen, and then risen to where it was', [...stopped, [3, memory(1, 4)], [4, memory(4, 4)]]],
    ['where even new pods show more', [...stopped, young(400, 4.5)]],
    ['where only restarted pods show the same', [[1, memory(4, 2)], young(400, 4)]],
    ['once no pod has borne it out for ten minutes', [...stopped, young(400, 4), young(602, 4)]],
    ['for another metric with the same load', [...stopped, [3, memory(4, 4, { key: 'other' })]]],
  ])('goes on %s', (_, cycles) => expect(verdictOn(cycles)).toBeUndefined());

  test("a predecessor's trial goes to the metric with its load, and the others are dropped", () => {
    const trials = [2, 4].map((ratio) => ({ ratio, pods: 2, sinceMs: 0, confirmedMs: 0 }));
    const { decision, history } = judged([[1], [2, memory(4, 4, { key: 'heap' })]], {
      ...EMPTY_HISTORY,
      verdicts: { trials },
    });
    expect(decision.proposal.reason).toBe('GrowthNotHelping');
    expect(history.verdicts.trials).toMatchObject([{ key: 'heap', ratio: 4 }]);
  });
});
