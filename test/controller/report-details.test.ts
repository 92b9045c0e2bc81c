/** What a status says of budgets, schedules, metrics and pods: its fields, and the facts in its messages. */
import { describe, expect, test } from '@jest/globals';
import { openWindowsAt } from '../../src/api/schedule/open-windows.ts';
import { conditionOf } from '../../src/api/status.ts';
import { eventsOf } from '../../src/controller/report/events.ts';
import { chance, percent } from '../../src/controller/report/numbers.ts';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';
import { needOf } from '../../src/decision/needs.ts';
import { fixedTarget } from '../../src/decision/target/target.ts';
import { evidenceFor } from '../decision/worked.ts';
import { NO_DOWN_WINDOW, QUEUE, START_MS, total, World } from '../decision/world.ts';
import { NEW_STATUS, outcomeOf, statusOf } from './cycles.ts';

/** A cycle in which a fleet needs this many pods. The rest replaces parts of its outcome. */
function cycle(pods, { from = 10, spec, decision, demands, measurements, fleet, result, snapshot } = {}) {
  const world = new World(from, { draws: 'Coordinated', metrics: [QUEUE], ...NO_DOWN_WINDOW, ...spec });
  const outcome = outcomeOf(world.cycle(total(pods / 2)), { result, snapshot });
  const seen = outcome.snapshot;
  const [measured] = seen.measurements;
  outcome.memory.history = EMPTY_HISTORY;
  outcome.decision = { ...outcome.decision, ...decision };
  seen.windows = openWindowsAt(world.settings.schedules, START_MS);
  seen.observation.metrics = demands ?? seen.observation.metrics;
  seen.needs = seen.observation.metrics.map((evidence) => needOf(evidence, fixedTarget(0.5)));
  seen.measurements = measurements?.map((fields) => ({ ...measured, ...fields })) ?? seen.measurements;
  seen.target.pods = fleet ?? seen.target.pods;
  return outcome;
}

/** The condition's status, its reason, and its message. */
function said(outcome, type = 'Ready') {
  const condition = conditionOf(statusOf(outcome), type);
  return condition ? `${condition.status} ${condition.reason} ${condition.message}` : 'absent';
}

const podsOf = (count, state, sinceMs = 0) =>
  Array.from({ length: count }, (_, at) => ({
    name: `${state}-${count - at}`,
    state,
    sinceMs,
    createdMs: sinceMs,
    startedMs: sinceMs,
  }));
const failed = (reason, fields) => ({ kind: 'failed', problem: { reason, message: 'The cause.' }, ...fields });

test('shares are written with no more digits than they have, and a small one is not 0', () => {
  expect([0.7, 0.07, 0.12345, 0.01234, 0.001234].map(percent)).toEqual(['70%', '7%', '12.3%', '1.2%', '0.12%']);
  expect([0.995, 0.9999999].map(chance)).toEqual(['99.5%', '99.9999%']);
});

describe('a budget', () => {
  const found = { phase: 'Active', desiredLoad: 0.71429, sparePods: 2.6, observedHours: 13.456, startupSeconds: 44.5 };
  const budgeted = (fields, { metrics = [QUEUE], demands } = {}) =>
    cycle(10, {
      spec: { budget: { maxUnserved: 0.01, maxLoad: 0.9 }, metrics },
      decision: { budget: { ...found, ...fields } },
      demands,
    });

  test('is reported in round numbers that the API can store', () => {
    const rounded = { phase: 'Active', desiredLoad: 0.714, sparePods: 3, observedHours: 13.46, startupSeconds: 45 };
    expect(statusOf(budgeted()).budget).toEqual(rounded);
    expect(statusOf(budgeted({ sparePods: 1e30, unservedShare: 0.0012345 })).budget).toMatchObject({
      sparePods: 2 ** 31 - 1,
      unservedShare: 0.00123,
    });
  });

  const own = { ...QUEUE, desiredLoad: 0.4 };
  const capped = [{ mostLoad: 0.5, hasOwnTarget: true }, { mostLoad: 2 }, { mostLoad: 1 }, {}].map((fields) =>
    evidenceFor(1, fields),
  );

  test.each([
    ['twice as much is unserved', { unservedShare: 0.02 }, {}, /absent/],
    ['more is', { unservedShare: 0.021 }, {}, /False OverBudget 2.1%.* 1%/],
    ['it does not govern yet', { unservedShare: 0.5, phase: 'ChangingOver' }, {}, /absent/],
    ['no metric follows it', {}, { metrics: [own] }, /False BudgetUnused/],
    ['one of two does', {}, { metrics: [own, { type: 'Resource', resource: { name: 'cpu' } }] }, /absent/],
    ['a limit hides overloads', { phase: 'Blind' }, { demands: capped }, /False BudgetBlind .*100%.* 0\.8,.* 0\.9/],
    ['the metric with that limit fails', { phase: 'Blind' }, {}, /False BudgetBlind (?!.*Infinity)/],
  ])('has the right BudgetMet where %s', (_, fields, options, expected) => {
    expect(said(budgeted(fields, options), 'BudgetMet')).toMatch(expected);
  });

  test('warns of a record that it had to drop', () => {
    const outcome = cycle(10, { snapshot: { recordDamaged: true } });
    const events = eventsOf(outcome, NEW_STATUS, statusOf(outcome));
    expect(events).toMatchObject([{ type: 'Warning', reason: 'BudgetRecordDropped' }]);
  });
});

describe('a schedule', () => {
  const night = { name: 'night', start: '23:00', end: '06:00', minReplicas: 8, maxReplicas: 12 };
  const under = (window, pods = 10, spec) => statusOf(cycle(pods, { spec: { schedules: [window], ...spec } }));

  test('shows the bounds in force, and the next ones if there are any', () => {
    const now = { open: ['night'], minReplicas: 8, maxReplicas: 12 };
    const next = { time: '2030-01-01T06:00:00Z', open: [], minReplicas: 1, maxReplicas: 2000 };
    expect([under(night).schedule, under({ ...night, end: '23:00' }).schedule]).toEqual([{ ...now, next }, now]);
  });

  test.each([
    ['its maximum', night, 20, {}, ['night']],
    ['its minimum', night, 2, {}, ['night']],
    ['no bound', night, 12, {}, undefined],
    ["the spec's bound", { ...night, start: '05:00' }, 20, { maxReplicas: 12 }, undefined],
  ])('is named in a change that met %s if it set that bound', (_, window, pods, spec, windows) => {
    expect(under(window, pods, spec).decisions[0].windows).toEqual(windows);
  });
});

describe('a record of a change', () => {
  test.each([
    [35, 2, 0.5],
    [20, undefined, 1],
  ])('from 10 to %d tells the pods that each adds for certain from its chance', (pods, added, probability) => {
    const [record] = statusOf(cycle(pods)).decisions;
    expect([record.addedByEachPod, record.probability]).toEqual([added, probability]);
  });

  test('that no draw caused has the load, if there was one', () => {
    const recordOf = (options) => statusOf(cycle(4, options)).decisions[0];
    expect(recordOf({ spec: { maxReplicas: 5 } })).toMatchObject({ cause: 'Clamp', load: 0.2 });
    expect(recordOf({ from: 0, spec: { minReplicas: 0, adoptZero: true } })).not.toHaveProperty('load');
  });

  test('in a dry run is no repeat of one in the other direction', () => {
    const wish = (to) => cycle(300, { from: 100, decision: { to }, result: { kind: 'DryRun' } });
    const recorded = (first, second) => statusOf(wish(second), statusOf(wish(first))).decisions.length;
    expect([recorded(99, 101), recorded(101, 99), recorded(98, 99)]).toEqual([2, 2, 1]);
  });
});

test('a status counts the pods by state, and sums up the load', () => {
  const fleet = [...podsOf(4, 'serving'), ...podsOf(3, 'starting'), ...podsOf(2, 'failing'), ...podsOf(1, 'down')];
  expect(statusOf(cycle(13, { fleet }))).toMatchObject({
    pods: { serving: 4, starting: 3, failing: 3 },
    loadSummary: '65%/50%',
  });
  expect(statusOf(cycle(0, { from: 0 })).loadSummary).toBe('-/50%');
});

test("a metric's status has its value in round numbers, even with no replicas", () => {
  const uneven = { busyPods: 1, busyLoad: 1.23456, otherLoad: 0.12345678 };
  const measurements = [{ usage: { value: 1234.56789, capacity: 10, uneven } }];
  const usage = { value: 1234.57, capacity: 10, uneven: { busyPods: 1, busyLoad: 1.235, otherLoad: 0.123 } };
  expect(statusOf(cycle(10, { measurements })).metrics).toMatchObject([{ ...usage, load: 0.5 }]);
  const [asleep] = statusOf(cycle(0, { from: 0, measurements })).metrics;
  expect([asleep, 'load' in asleep]).toMatchObject([usage, false]);
});

describe('Ready', () => {
  const young = podsOf(10, 'serving', START_MS);
  const coming = podsOf(10, 'starting', START_MS);
  const perPod = { metric: { type: 'Pods', pods: { metric: { name: 'requests' } } } };
  const lacking = (podsWithoutSample) => ({ evidence: evidenceFor(10, { podsWithoutSample }) });
  const serving = (count, ...others) => [...podsOf(count, 'serving'), ...others.flat()];
  const futile = { proposal: { kind: 'Hold', reason: 'GrowthNotHelping', replicas: 10 } };

  test.each([
    ['three pods fail', { fleet: serving(7, podsOf(3, 'down')) }, /3 of 10 .*\(down-1, down-2, down-3\)/],
    ['five fail', { fleet: serving(5, podsOf(5, 'down')) }, /\(down-1, down-2, down-3 and 2 more\)/],
    ['pods are stuck', { fleet: serving(8, podsOf(2, 'starting')) }, /5 minutes: 2 \(starting-1, starting-2\)/],
    ['no pod serves yet', { fleet: coming }, /^True NoReadyPods/],
    ['the same while paused', { fleet: coming, result: { kind: 'Paused' } }, /^True Paused/],
    ['no pod has given a value', { fleet: coming, measurements: [failed('NoData')] }, /^Unknown NoReadyPods .*backlog/],
    [
      'new pods show only their start',
      { fleet: [...young.slice(1), coming[0]], measurements: [failed('StartUpSample')] },
      /^Unknown StartUpSample/,
    ],
    [
      'their metric is not known yet',
      { fleet: young, measurements: [failed('MetricNotFound', perPod)] },
      /^Unknown NoSample/,
    ],
    [
      'their metric is refused',
      { fleet: young, measurements: [failed('MetricsForbidden', perPod)] },
      /^False MetricsForbidden/,
    ],
    [
      'an outside metric is not known',
      { fleet: young, measurements: [failed('MetricNotFound')] },
      /^False MetricNotFound/,
    ],
    ['a metric has no value at zero', { from: 0, demands: [], measurements: [failed('NoData')] }, /^False NoData/],
    [
      'a metric is not read at zero',
      { from: 0, demands: [], measurements: [{ kind: 'idle' }] },
      /^True ScalingDisabled/,
    ],
    [
      'one metric will come and one has failed',
      { fleet: young, measurements: [failed('NoData'), failed('SourceTimeout')] },
      /^False SourceTimeout .*nothing shrinks/,
    ],
    ['every metric has failed', { measurements: [failed('NoData')], demands: [] }, /^False NoData .*The cause\.$/],
    ['old pods have no sample', { measurements: [lacking(4)] }, /^False SamplesMissing .*4 of 10(?!.*usable data can)/],
    ['the source knows why', { measurements: [{ ...lacking(4), note: 'Too slow.' }] }, /4 of 10.* new\. Too slow\.$/],
    ['a quarter have none', { from: 8, measurements: [lacking(2)] }, /^True/],
    ['more pods do not help', { decision: futile }, /^False GrowthNotHelping/],
    ['a decision was dropped', { decision: { to: 12 }, result: { kind: 'Dropped' } }, /from 10 to 12/],
  ])('where %s', (_, options, expected) => expect(said(cycle(10, options))).toMatch(expected));

  test.each([
    ['work', {}, [2.5, 1], /^False ScalingDisabled .*3 pods.*deployment\/web --replicas=3"/],
    ['less work than the minimum', { minReplicas: 2 }, [1 + 1e-12], /1 pod,.*--replicas=2"/],
    ['more than the maximum', { maxReplicas: 5 }, [9], /--replicas=5"/],
    ['no work', {}, [0], /^True/],
    ['work, while paused', { paused: true }, [3], /^True/],
    ['work, in a dry run', { dryRun: true }, [3], /^True/],
  ])("at someone else's zero with %s", (_, spec, asked, expected) => {
    const demands = [...asked.map((pods) => evidenceFor(pods)), evidenceFor(7, { withinIdleLoad: true })];
    expect(said(cycle(0, { from: 0, spec, demands }))).toMatch(expected);
  });
});

test('a metric that no operator can read stalls the scaler', () => {
  expect(said(cycle(10, { measurements: [failed('UnknownSource')] }), 'Stalled')).toMatch(/^True UnknownSource/);
});

test('failing pods have a condition of their own', () => {
  expect(said(cycle(10, { fleet: podsOf(10, 'down') }), 'PodsHealthy')).toMatch(/^False PodsFailing/);
});

test('a target that was there before raises its warning as soon as it goes', () => {
  const before = statusOf(cycle(10));
  const missing = { kind: 'undecided', problem: { reason: 'TargetNotFound', message: 'Gone.' } };
  expect(eventsOf(missing, before, statusOf(missing, before))).toMatchObject([{ reason: 'TargetNotFound' }]);
});

test('a metric that is read has no reason', () => expect(statusOf(cycle(10)).metrics[0]).not.toHaveProperty('reason'));

test('pods that do not exist are counted among those that have not started', () => {
  const outcome = cycle(10, { fleet: [...podsOf(6, 'serving'), ...podsOf(1, 'starting')] });
  outcome.memory.shortSinceMs = 0;
  expect(said(outcome, 'PodsStarted')).toMatch(/minutes: 4 /);
});

test.each([
  [0, /^True ScheduledOff/],
  [5, /^True NoDemand/],
])('our zero under a maximum of %d says why it is there', (maxReplicas, expected) => {
  const outcome = cycle(0, { from: 0 });
  outcome.memory.ownsZero = true;
  outcome.snapshot.settings = { ...outcome.snapshot.settings, maxReplicas };
  expect(said(outcome, 'ScaledToZero')).toMatch(expected);
});
