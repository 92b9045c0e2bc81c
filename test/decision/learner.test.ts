import { describe, expect, test } from '@jest/globals';
import { DAY_MS, HOUR_MS, NEW_FORECASTER } from '../../src/decision/target/forecast.ts';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';
import { learn, NEW_LEARNER } from '../../src/decision/target/learner.ts';
import { about, evidenceFor } from './worked.ts';
import { settingsOf, START_MS } from './world.ts';

const PERIOD_MS = DAY_MS / 100;
const HOURS = PERIOD_MS / HOUR_MS;
const CLOCK = { nowMs: START_MS, periodMs: PERIOD_MS, horizonMs: 1_000_000 };
const BUDGET = { maxUnserved: 0.01, maxLoad: 0.8, startupSeconds: 60 };
const SETTINGS = settingsOf({ maxReplicas: 100, budget: BUDGET });
const RECENT = [{ timeMs: START_MS - PERIOD_MS, work: 40, level: 40 }];
const TRAINED = { ...NEW_FORECASTER, observedMs: DAY_MS, dayWork: 40, recent: RECENT };

const podsIn = (state, count, sinceMs = 0) => Array(count).fill({ state, startedMs: 0, sinceMs });
const grewFrom = (from, agoMs) => ({ changes: [{ timeMs: START_MS - agoMs, from, to: 50 }] });

/** By default the work is 40, as it has been all day, and 50 replicas at maxLoad just serve it. */
function learnt({ demand, seen, learner, forecaster, history, settings } = {}) {
  const known = { ...NEW_LEARNER, forecaster: { ...TRAINED, ...forecaster }, ...learner };
  const observation = { nowMs: START_MS, replicas: 50, failedMetrics: 0, metrics: [evidenceFor(80, demand)], ...seen };
  return learn({ ...SETTINGS, ...settings }, observation, { ...EMPTY_HISTORY, learner: known, ...history }, CLOCK);
}

describe('in a hundredth of a day, a factor of 3', () => {
  const short = { measuredPods: 48 };
  const serving = (count) => podsIn('serving', count);

  test.each([
    ['falls by 1% with nothing unserved', {}, 2.97],
    ['stays with just the budget unserved', { demand: { measuredPods: 49.5 } }, 3],
    ['rises by 3% with four times the budget', { demand: short }, 3.09],
    ['stops at 10', { demand: short, learner: { factor: 9.9 } }, 10],
    ['stops at 0.5', { learner: { factor: 0.501 } }, 0.5],
    ['stays during the change-over', { demand: short, forecaster: { observedMs: 11 * HOUR_MS } }, 3],
    ['stays while an excuse lasts', { demand: short, learner: { excusedUntilMs: START_MS } }, 3],
    ['rises once it is over', { demand: short, learner: { excusedUntilMs: START_MS - 1 } }, 3.09],
    [
      'stays after a day with no work',
      { seen: { metrics: [evidenceFor(0)] }, forecaster: { dayWork: 0, recent: [] } },
      3,
    ],
    ['is not blamed for an overdue pod', { demand: short, seen: { pods: serving(49) } }, 3.03],
    ['gains nothing from many overdue pods', { demand: short, seen: { pods: serving(40) } }, 2.97],
    ['is not blamed for surge pods', { demand: short, seen: { pods: serving(60) } }, 3.09],
    [
      'takes no draining pod for one that has come',
      { demand: short, seen: { pods: [...serving(49), ...podsIn('draining', 1)] } },
      3.03,
    ],
    [
      'is blamed for pods that were ordered too late',
      { demand: short, seen: { pods: serving(48) }, history: grewFrom(48, CLOCK.horizonMs - 1) },
      3.09,
    ],
    [
      'is not blamed for those ordered a horizon ago',
      { demand: short, seen: { pods: serving(48) }, history: grewFrom(48, CLOCK.horizonMs) },
      2.97,
    ],
    ['counts no pod as serving within its start-up time', { history: grewFrom(48, 59_999) }, 3.09],
    ['counts it from then on', { history: grewFrom(48, 60_000) }, 2.97],
  ])('%s', (_, cycle, factor) => expect(learnt(cycle).factor).toBeCloseTo(factor, 6));
});

test.each([
  ['hands are off', { handsOff: true }, true],
  ['the fleet is at zero', { replicas: 0 }, true],
  ['the fleet is at its maximum', { replicas: 100 }, true],
  ['the work is more than the maximum can serve', { metrics: [evidenceFor(161)] }, true],
  ['hands are off and a metric fails', { handsOff: true, failedMetrics: 1 }, true],
  ['the maximum can just serve the work', { replicas: 99, handsOff: false, metrics: [evidenceFor(160)] }, false],
])('whether the next horizon is excused when %s', (_, seen, isExcused) => {
  expect(learnt({ seen }).excusedUntilMs).toBe(isExcused ? START_MS + CLOCK.horizonMs : undefined);
});

describe('the account', () => {
  test('adds the hours of work and of unserved work, and fades in a week', () => {
    const fade = Math.exp(-1 / 700);
    expect(learnt({ demand: { measuredPods: 45 }, learner: { workHours: 700, unservedHours: 7 } })).toMatchObject(
      about({ workHours: 700 * fade + 40 * HOURS, unservedHours: 7 * fade + 4 * HOURS }),
    );
  });

  test.each([
    [100, 100],
    [1e9, 800],
  ])('takes work of %d, which is out of reach, as %d, and the forecast ignores it', (work, counted) => {
    const { workHours, forecaster } = learnt({ seen: { metrics: [evidenceFor(2 * work)] } });
    expect([workHours / HOURS, forecaster.recent]).toEqual([about(counted), RECENT]);
  });
});

describe('the work that is learnt', () => {
  const windowStartMs = START_MS - 30_000;
  const fresh = (count) => ({ pods: [...podsIn('serving', count, windowStartMs + 1), ...podsIn('serving', 9)] });
  const shrank = (lastShrinkMs) => ({
    seen: { metrics: [evidenceFor(60, { windowStartMs })] },
    history: { lastShrinkMs },
  });
  const only = (...metrics) => ({ seen: { metrics } });

  test.each([
    ['that of the highest metric', only(evidenceFor(90), evidenceFor(84)), 45],
    [
      'not that of a metric with a target of its own',
      only(evidenceFor(84), evidenceFor(90, { hasOwnTarget: true })),
      42,
    ],
    ['the low estimate of a rise', only(evidenceFor(90, { podsForGrowing: 86 })), 43],
    ['without the replacements of pods', only(evidenceFor(90, { podsForGrowing: 92 })), 45],
    ['the high estimate of a fall', only(evidenceFor(60, { podsForShrinking: 65 })), 32.5],
    ['the last work while the estimates are on both sides of it', only(evidenceFor(78, { podsForShrinking: 82 })), 40],
    [
      'the low estimate without its noise',
      only(evidenceFor(90, { podsForGrowing: 70, outlierPods: 2, with: { noise: 9 } })),
      44,
    ],
    ['no fall from samples that predate a shrink', shrank(windowStartMs + 1), 40],
    ['a fall from samples that begin with the shrink', shrank(windowStartMs), 30],
    [
      'a rise whose doubt comes from new pods',
      { seen: { ...fresh(3), metrics: [evidenceFor(90, { podsForShrinking: 98, windowStartMs })] } },
      45,
    ],
  ])('is %s', (_, cycle, work) => expect(learnt(cycle).workHours / HOURS).toBeCloseTo(work, 6));

  test.each([
    ['a metric fails', { seen: { failedMetrics: 1 } }],
    ['no metric follows the budget', { demand: { hasOwnTarget: true } }],
    ['a part of the data is missing', { demand: { flaw: 'PartialData' } }],
    ['the estimates differ by over a tenth of the fleet', { demand: { podsForShrinking: 85.5 } }],
    ['new pods explain too little of that', { demand: { podsForShrinking: 88, windowStartMs }, seen: fresh(2) }],
  ])('is none while %s', (_, cycle) => {
    const learner = learnt({ ...cycle, learner: { blind: true } });
    expect(learner).toEqual({ ...NEW_LEARNER, forecaster: TRAINED, blind: false });
  });
});
