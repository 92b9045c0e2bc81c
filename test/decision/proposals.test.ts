/** What a few cycles propose, from demands that are given outright. */
import { expect, test } from '@jest/globals';
import { decide } from '../../src/library/decide.ts';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';
import { demandFor } from './worked.ts';
import { settingsOf, START_MS } from './world.ts';

const behavior = { scaleDown: { stabilizationWindowSeconds: 30 } };
const SETTINGS = settingsOf({ draws: 'Coordinated', behavior });
const FAILS = undefined;

/** The last proposal for 10 pods. Cycles are 15 s apart, and each lists its metrics' demands. */
function proposed(cycles, spec, { replicas = 10, ...past } = {}) {
  const seenAt = (metrics, index) => {
    const demands = metrics.filter(Boolean);
    return { nowMs: START_MS + index * 15_000, replicas, demands, failedMetrics: metrics.length - demands.length };
  };
  const settings = { ...SETTINGS, ...spec };
  return cycles
    .map(seenAt)
    .reduce(({ history }, seen) => decide(settings, seen, history, () => 0), { history: { ...EMPTY_HISTORY, ...past } })
    .decision.proposal;
}

const thrice = (...metrics) => [metrics, metrics, metrics];

test('a cycle in which one metric failed does not fill the down window', () => {
  const low = demandFor(4);
  expect(proposed(thrice(low, low))).toMatchObject({ kind: 'Draw', replicas: 4 });
  expect(proposed(thrice(low, low).with(1, [low, FAILS])).reason).toBe('ScaleDownStabilized');
});

test('an idle fleet sleeps only on samples from after its last shrink', () => {
  const idle = thrice(demandFor(0, { windowStartMs: START_MS }));
  const after = (lastShrinkMs) => proposed(idle, { minReplicas: 0 }, { lastShrinkMs });
  expect([after(START_MS), after(START_MS + 1)]).toEqual([
    { kind: 'Sleep', replicas: 0 },
    { kind: 'Hold', reason: 'SamplesPredateShrink', replicas: 10 },
  ]);
});

test('work within idleLoad still grows a fleet that is awake', () => {
  expect(proposed([[demandFor(20, { withinIdleLoad: true })]])).toMatchObject({ kind: 'Draw', replicas: 20 });
});

test.each([
  [undefined, 10],
  ['AnyMetricFails', 15],
])('with one of two metrics down, a fallback of 15 with `when` %s leaves %d pods', (when, replicas) => {
  const fallback = { afterSeconds: 30, replicas: 15, when };
  expect(proposed(thrice(demandFor(10), FAILS), { fallback }).replicas).toBe(replicas);
});

test('a maximum of 0 wakes nothing', () => {
  const off = { minReplicas: 0, maxReplicas: 0, adoptZero: true };
  expect(proposed([[demandFor(5)]], off, { replicas: 0 })).toEqual({
    kind: 'Hold',
    reason: 'ScheduledOff',
    replicas: 0,
  });
});

test('a growth that is in doubt is named after the metric that asks for it', () => {
  const metrics = [
    demandFor(10, { growthDoubt: 'NewPods' }),
    demandFor(20, { podsForGrowing: 10, growthDoubt: 'Outlier' }),
  ];
  expect(proposed([metrics])).toEqual({ kind: 'Hold', replicas: 10, reason: 'DoubtfulSamples', doubt: 'Outlier' });
});
