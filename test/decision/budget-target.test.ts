import { describe, expect, test } from '@jest/globals';
import { isBusy, needOf } from '../../src/decision/needs.ts';
import { bandFor } from '../../src/decision/target/band.ts';
import { targetsFor } from '../../src/decision/target/targets.ts';
import { decide } from '../../src/decision/decide.ts';
import { HOUR_MS, NEW_FORECASTER } from '../../src/decision/target/forecast.ts';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';
import { NEW_LEARNER } from '../../src/decision/target/learner.ts';
import { about, evidenceFor } from './worked.ts';
import { settingsOf, START_MS } from './world.ts';

const BUDGET = { maxUnserved: 0.01, maxLoad: 0.8 };
const SETTINGS = settingsOf({ budget: BUDGET });
const own = (pods, fields) => evidenceFor(pods, { hasOwnTarget: true, ...fields });

/** The example in budget.ts: work of 100, σ = 4 and k = 3. No time has passed, so nothing more is learnt. */
function cycleOf({ hours = 12, demands = [evidenceFor(200)], spec, seen, learner, pattern } = {}) {
  const recent = [{ timeMs: START_MS, work: 100, level: 100 }];
  const squares = { hourSquare: 16, daySquare: 16 };
  const forecaster = { ...NEW_FORECASTER, observedMs: hours * HOUR_MS, dayWork: 100, recent, ...squares, ...pattern };
  return [
    { ...SETTINGS, ...spec },
    { nowMs: START_MS, replicas: 20, failedMetrics: 0, metrics: demands, ...seen },
    { ...EMPTY_HISTORY, learner: { ...NEW_LEARNER, forecaster, ...learner } },
  ];
}

function budgeted(fields) {
  const [settings, seen, past] = cycleOf(fields);
  const targets = targetsFor(settings, seen, past);
  const needs = seen.metrics.map((evidence) => needOf(evidence, targets.of(evidence.metric)));
  return { needs, band: targets.of().band, outcome: targets.budget, learner: targets.learnt.learner };
}

const EPSILON = 3.75 / 136.25;

test('the example needs 136 pods and aims at 140', () => {
  expect(budgeted({ learner: { workHours: 50, unservedHours: 1 } })).toMatchObject(
    about({
      needs: [{ low: 140, measured: 140, high: 140 }],
      band: { source: 'Budget', epsilon: EPSILON, delta: (EPSILON * 100) / 140 },
      outcome: { phase: 'Active', desiredLoad: 100 / 140, sparePods: 15, unservedShare: 0.02, observedHours: 12 },
    }),
  );
});

test('a decision follows that aim, with no headroom on top, and gives its load on that scale', () => {
  const [settings, seen, past] = cycleOf({ spec: { draws: 'Coordinated', headroom: 'Auto' }, seen: { replicas: 125 } });
  const { decision } = decide(settings, seen, { ...past, rises: { meanSquare: 100, recent: [] } }, () => 0.5);
  expect(decision).toMatchObject(about({ to: 140, load: 0.8, budget: { phase: 'Active' } }));
});

test('until the third hour, the demand and the band are as without a budget', () => {
  const { needs, band, outcome } = budgeted({ hours: 3, seen: { replicas: 200 } });
  expect([needs[0].measured, band]).toEqual([200, bandFor(SETTINGS, 200)]);
  expect(outcome).toMatchObject({ phase: 'Learning', desiredLoad: 0.5, sparePods: 75, unservedShare: undefined });
});

test('a third of the way through the change-over, the band and the aim have moved by a third', () => {
  const epsilon = 0.1 + (EPSILON - 0.1) / 3;
  const pods = 200 + (136.25 * (1 + epsilon) - 200) / 3;
  expect(budgeted({ hours: 6 })).toMatchObject(
    about({ band: { epsilon }, needs: [{ measured: pods }], outcome: { phase: 'ChangingOver' } }),
  );
});

const noisyAround = (level) => ({
  pattern: { moveSquare: 1, recent: [{ timeMs: START_MS, work: 100, level }] },
  seen: { failedMetrics: 1 },
});

test.each([
  ['2% over work that never deviates', { pattern: { hourSquare: 0, daySquare: 0 } }, 102 / 0.8],
  ['the margin over the level, in a dip that will not last', noisyAround(120), 132 / 0.8],
  ['no less than the work, in a peak that will not last', noisyAround(60), 103 / 0.8],
  [
    'the margin over the work, with no level to go by',
    { pattern: { moveSquare: 1, recent: [] }, seen: { failedMetrics: 1 } },
    140,
  ],
  ['the margin alone with no work', { demands: [evidenceFor(0)] }, 12 / 0.8],
  ['the same for work in a fleet that may sleep', { spec: { minReplicas: 0 } }, 140],
  ['nothing with no work in such a fleet', { demands: [evidenceFor(0)], spec: { minReplicas: 0 } }, 0],
])('the aim is %s', (_, fields, pods) => expect(budgeted(fields).needs[0].measured).toBeCloseTo(pods, 6));

test.each([
  ['the fleet may sleep', { spec: { minReplicas: 0 } }],
  ['there never was any', { pattern: { hourSquare: 0, daySquare: 0 } }],
])('with no work where %s, the target and the band are the usual ones', (_, fields) => {
  expect(budgeted({ demands: [evidenceFor(0)], ...fields })).toMatchObject(
    about({ band: { epsilon: 0.1, delta: 0.05 }, outcome: { desiredLoad: 0.5, sparePods: 0 } }),
  );
});

test('with no work, the band is the loads at which the spare pods would do', () => {
  const { band, outcome } = budgeted({ demands: [evidenceFor(0)], seen: { replicas: 15 } });
  // 15 pods serve 12, and three quarters of the margin of 12 must stay free.
  expect([outcome.desiredLoad - band.delta, outcome.desiredLoad + band.delta]).toEqual(about([0, 3 / 15]));
});

test('a low estimate is work, and what a high one adds is whole pods', () => {
  const { needs } = budgeted({ demands: [evidenceFor(200, { podsForGrowing: 182, podsForShrinking: 207 })] });
  expect(needs).toMatchObject(about([{ low: (100 / 0.8) * (1 + EPSILON), high: 147 }]));
});

test.each([
  [200, 139, 500, true],
  [200, 141, 20, false],
  [0, 5, 5, false],
])(
  'whether a demand of %d on %s serving pods of %d is busy is judged by the aim',
  (pods, measuredPods, replicas, busy) => {
    const { needs } = budgeted({ demands: [evidenceFor(pods, { measuredPods })], seen: { replicas } });
    expect(isBusy(needs[0])).toBe(busy);
  },
);

describe('a metric with a target of its own', () => {
  test("keeps its demand and the usual band, and leaves the others the budget's", () => {
    const { needs } = budgeted({ demands: [evidenceFor(200), own(149)] });
    expect(needs.map(({ measured, target }) => [measured, target.band.epsilon])).toEqual(
      about([
        [140, EPSILON],
        [149, 0.1],
      ]),
    );
  });

  test.each([
    [6, 145],
    [12, 163],
  ])('that is %d%% over its target leaves 145 pods at %d', (over, to) => {
    const demands = [evidenceFor(207), own(145 * (1 + over / 100))];
    const [settings, seen, past] = cycleOf({ demands, spec: { draws: 'Coordinated' }, seen: { replicas: 145 } });
    expect(decide(settings, seen, past, () => 0).decision.to).toBe(to);
  });

  test('gets no spare pods by itself, and cannot blind the budget', () => {
    const { outcome } = budgeted({ demands: [own(50, { mostLoad: 0.5 })] });
    expect(outcome).toMatchObject({ phase: 'Active', desiredLoad: 0.5, sparePods: 0 });
  });
});

describe('a budget is blind', () => {
  const capped = (mostLoad) => ({ demands: [evidenceFor(100), evidenceFor(200, { mostLoad })] });

  test.each([
    ['where one metric cannot show an overload', capped(0.99), 'Blind'],
    ['but not where it just can', capped(1), 'Active'],
    [
      'still while that metric may be the one that fails',
      { learner: { blind: true }, seen: { failedMetrics: 1 } },
      'Blind',
    ],
    ['but not once all metrics can', { learner: { blind: true } }, 'Active'],
  ])('%s', (_, fields, phase) => expect(budgeted(fields).outcome.phase).toBe(phase));

  test('and then keeps what it has learnt, claims no share, and leaves the fleet to desiredLoad', () => {
    const { learner, outcome } = budgeted({ ...capped(0.9), learner: { workHours: 50 } });
    expect(learner).toMatchObject({ blind: true, workHours: 50 });
    expect(outcome).toMatchObject({ desiredLoad: 0.5, unservedShare: undefined });
  });
});

test.each([
  [{ band: { delta: 0.02 } }, 'Fixed', 0.04],
  [{ band: { minDelta: 0.02 } }, 'MinDelta', 0.04],
  [{ band: { maxDelta: 0.01 } }, 'MaxDelta', 0.02],
  [{ band: { minDelta: 0.01, maxDelta: 0.02 } }, 'Budget', EPSILON],
  [{ band: { maxDelta: 0.04 }, draws: 'Independent' }, 'MaxDelta', 0.08],
])('with %j the band is %s', (spec, source, epsilon) => {
  expect(budgeted({ spec }).band).toMatchObject(about({ source, epsilon }));
});

test.each([
  ['the mean of the serving pods', [0, 1800], 900],
  ['not that of pods that restarted since, or whose probes failed later', [30, -1, 1801], 30],
  ['a minute with no pod to tell', [], 60],
])('the start-up time is %s', (_, seconds, startupSeconds) => {
  const serving = seconds.map((each) => ({ state: 'serving', startedMs: START_MS, sinceMs: START_MS + each * 1000 }));
  const pods = [...serving, { state: 'failing', startedMs: 0, sinceMs: 5000 }];
  expect(budgeted({ seen: { pods } }).outcome.startupSeconds).toBe(startupSeconds);
});

test("the horizon is the start-up time, a sample's age and a period", () => {
  const spec = { periodSeconds: 20, budget: { ...BUDGET, startupSeconds: 100 } };
  expect(budgeted({ spec, seen: { handsOff: true } }).learner.excusedUntilMs).toBe(START_MS + 135_000);
});
