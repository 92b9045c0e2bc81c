/** Which reason a decision gets, and that its message has the right facts. */
import { expect, test } from '@jest/globals';
import { DOUBTS } from '../../src/api/reasons.ts';
import { describeChange, describeHold, restraintOf } from '../../src/controller/report/wording.ts';
import { settingsOf } from '../decision/world.ts';

const SETTINGS = settingsOf({ behavior: { scaleUp: { stabilizationWindowSeconds: 45 } } });
const hold = (reason, doubt) => ({ from: 5, to: 5, proposal: { kind: 'Hold', reason, doubt } });
const limited = (kind, limitedBy) => ({ from: 5, to: 5, limitedBy, proposal: { kind, replicas: 9 } });
const drew = (kind, from) => ({
  from,
  to: from,
  proposal: { kind: 'Draw', draw: { kind } },
});

test.each([
  ['a draw', { load: 0.8, desiredLoad: 0.5, delta: 0.05 }, /^Scaled from 5 to 8: .*80%, above .*45% to 55%\.$/],
  ['a wish', { to: 2, load: 0.2, desiredLoad: 0.5, delta: 0.6, dryRun: true }, /^Would .*below .* 0% to 110%\.$/],
  ['a record with no band', { load: 0.8, desiredLoad: 0.5 }, /above the band\.$/],
  ['a record with no target', { load: 0.8, delta: 0.05 }, /above the band\.$/],
  ['a record with no load', {}, /: Draw\.$/],
  ['a wake', { cause: 'Wake', load: 1 }, /work arrived\.$/],
  ['a clamp up', { cause: 'Clamp', limitedBy: 'TooFewReplicas', proposed: 8 }, /: minReplicas is 8\.$/],
  ['a clamp down', { cause: 'Clamp', to: 2 }, /: maxReplicas is 2\.$/],
  ['a limit', { limitedBy: 'ScaleUpLimit', proposed: 20 }, /20, but behavior.scaleUp .* 8/],
  ["a newer operator's limit", { limitedBy: 'Quota', proposed: 20 }, /20, but Quota/],
  ['a limit with no proposal', { limitedBy: 'Quota' }, /: Draw\.$/],
  ['coins', { draws: 'Independent', correctnessProbability: 0.995 }, /99\.5% of the time/],
  ['coins that must miss', { draws: 'Independent', correctnessProbability: 0 }, /cannot land/],
  ['a rounding that misses', { draws: 'Coordinated', correctnessProbability: 0 }, /rounded up/],
  ['windows', { windows: ['night', 'sale'] }, /night, sale/],
])('the message for %s', (_, record, expected) => {
  expect(describeChange({ from: 5, to: 8, ...record })).toMatch(expected);
});

test.each([
  ['the up window', hold('ScaleUpStabilized'), 1, /^ScaleUpStabilized .* 45 s/],
  ['the down window', hold('ScaleDownStabilized'), 1, /^ScaleDownStabilized .* 300 s/],
  ['doubt', hold('DoubtfulSamples', 'PodsDown'), 1, new RegExp(`^DoubtfulSamples ${DOUBTS.PodsDown}`)],
  ['the maximum', limited('Draw', 'TooManyReplicas'), 1, /^AtMaxReplicas The load .* 9, but maxReplicas is 5/],
  ['a limit on the fallback', limited('Fallback', 'ScaleUpLimit'), 1, /^ScaleUpLimit The fallback/],
  ['a clamp', limited('Clamp', 'TooFewReplicas'), 1, /^AtMinReplicas The count was 5/],
  ['coins', drew('Independent', 5), 1, /^NoPodActed/],
  ['the minimum', drew('Coordinated', 3), 3, /^NoBetterCount .*minReplicas is 3/],
  ['the last pod', drew('Coordinated', 1), 0, /^NoBetterCount .*last pod/],
  ['rounding', drew('Coordinated', 5), 1, /^NoBetterCount .*one pod fewer/],
])('a count that is held by %s', (_, decision, minReplicas, expected) => {
  const { reason, message } = describeHold({ ...SETTINGS, minReplicas }, decision);
  expect(`${reason} ${message}`).toMatch(expected);
});

test('a hold is a restraint only if the load asks for another count', () => {
  const reasons = ['InBand', 'NoDemand', 'ScheduledOff', 'NoMetrics', 'ScalingDisabled', 'MetricFailed'];
  expect(reasons.filter((reason) => restraintOf(SETTINGS, hold(reason)))).toEqual(['MetricFailed']);
});
