/** The parts of a report that programs read: statuses, reasons and numbers. The wording is free to change. */
import { describe, expect, test } from '@jest/globals';
import { conditionOf } from '../../src/api/status.ts';
import { eventsOf } from '../../src/controller/report/events.ts';
import { roundDelta, roundProbability } from '../../src/controller/report/numbers.ts';
import { statusAfter } from '../../src/controller/report/status.ts';
import { FAILED, NO_DOWN_WINDOW, shared, START_MS, World } from '../decision/world.ts';
import { NEW_STATUS, outcomeOf, statusOf } from './cycles.ts';

const problem = (reason) => ({ reason, message: 'The cause.' });
const undecided = (reason) => ({ kind: 'undecided', problem: problem(reason) });
const result = (kind, reason) => ({ result: { kind, problem: problem(reason) } });

/** A cycle in which a fleet of 10 needs this many pods. */
function needing(pods, { spec, from = 10, ...options } = {}) {
  const world = new World(from, { draws: 'Coordinated', ...NO_DOWN_WINDOW, ...spec });
  return outcomeOf(world.cycle(shared(pods / 2)), options);
}

/** A cycle in which one metric fails, beside these that work. */
function failing(...working) {
  const outcome = outcomeOf(new World(10).cycle(FAILED, ...working));
  const { measurements } = outcome.snapshot;
  measurements.unshift({ ...measurements[0], kind: 'failed', problem: problem('NoData') });
  measurements.length = 1 + working.length;
  return outcome;
}

function stateOf(outcome, type) {
  const condition = conditionOf(statusOf(outcome), type);
  return condition && `${condition.status} ${condition.reason}`;
}

describe('conditions', () => {
  const states = (outcome, expected) =>
    Object.fromEntries(Object.keys(expected).map((type) => [type, stateOf(outcome, type)]));
  const UNKNOWN = 'Unknown CacheStale';

  test.each([
    [
      'in the band',
      needing(10),
      {
        Ready: 'True InBand',
        Stalled: 'False SpecAccepted',
        AbleToScale: 'True ReadyForNewScale',
        ScalingActive: 'True ValidMetricFound',
        ScalingLimited: 'False DesiredWithinRange',
        PodsStarted: undefined,
        CorrectnessMet: undefined,
      },
    ],
    ['after a growth', needing(20), { Ready: 'True ScaledUp' }],
    ['after a shrink', needing(4), { Ready: 'True ScaledDown' }],
    ['at the maximum', needing(20, { spec: { maxReplicas: 12 } }), { ScalingLimited: 'True TooManyReplicas' }],
    ['while paused', needing(20, result('Paused')), { Ready: 'True Paused', AbleToScale: 'False Paused' }],
    ['in a dry run', needing(20, result('DryRun')), { Ready: 'True DryRun', AbleToScale: 'False DryRun' }],
    ['after a dropped decision', needing(20, result('Dropped')), { Ready: 'True DecisionDropped' }],
    [
      'beside an HPA',
      needing(20, result('Blocked', 'ConflictingHPA')),
      { Ready: 'False ConflictingHPA', AbleToScale: 'False ConflictingHPA', Stalled: 'False SpecAccepted' },
    ],
    ["at someone else's zero", needing(0, { from: 0 }), { ScalingActive: 'False ScalingDisabled' }],
    ['with one metric down', failing(shared(5)), { Ready: 'False NoData', ScalingActive: 'True NoData' }],
    ['with every metric down', failing(), { Ready: 'False NoData', ScalingActive: 'False NoData' }],
    [
      'with no decision',
      undecided('CacheStale'),
      { Ready: 'False CacheStale', AbleToScale: 'False CacheStale', ScalingActive: UNKNOWN, ScalingLimited: UNKNOWN },
    ],
    ['with a bad spec', undecided('InvalidSpec'), { Stalled: 'True InvalidSpec' }],
  ])('%s', (_, outcome, expected) => expect(states(outcome, expected)).toEqual(expected));

  test('PodsStarted is false once an ordered pod has not started, or not existed, for five minutes', () => {
    const stateAfter = (waitedMs, fleetSince) => {
      const outcome = needing(10);
      const { target, memory, observation } = outcome.snapshot;
      const { last, shortSinceMs } = fleetSince(observation.nowMs - waitedMs, observation.nowMs);
      target.pods.splice(9, 1, ...last);
      memory.shortSinceMs = shortSinceMs;
      return stateOf(outcome, 'PodsStarted');
    };
    const pod = (state) => (createdMs, startedMs) => ({ last: [{ state, createdMs, startedMs }] });
    for (const fleet of [pod('starting'), (shortSinceMs) => ({ last: [], shortSinceMs })]) {
      expect([stateAfter(300_000, fleet), stateAfter(300_001, fleet)]).toEqual([undefined, 'False PodsNotStarting']);
    }
    expect(stateAfter(300_001, pod('serving'))).toBeUndefined();
  });

  test('pods that start one by one are late only once the newest is', () => {
    const stateAfter = (newestAgeMs) => {
      const outcome = needing(10);
      const { target, memory, observation } = outcome.snapshot;
      target.startsInOrder = true;
      target.pods = [{ state: 'serving', createdMs: observation.nowMs - newestAgeMs }];
      memory.shortSinceMs = 0;
      return stateOf(outcome, 'PodsStarted');
    };
    expect([stateAfter(300_000), stateAfter(300_001)]).toEqual([undefined, 'False PodsNotStarting']);
  });

  test('pods on a lost node point to the nodes, since their logs cannot be read', () => {
    const outcome = needing(10);
    outcome.snapshot.target.pods.fill({ name: 'web-a', state: 'down', cause: 'NodeLost' }, 7);
    expect(conditionOf(statusOf(outcome), 'Ready').message).toMatch(/node of 3 .*kubectl get nodes/);
  });

  const OLD = { state: 'serving', sinceMs: 0 };
  const NEW = { state: 'serving', sinceMs: START_MS };
  const [FAILING, DOWN] = [{ state: 'failing' }, { state: 'down' }];
  const STUCK = { state: 'starting', createdMs: 0, startedMs: 0 };
  const UNPLACED = { state: 'starting', cause: 'Unschedulable', createdMs: START_MS, startedMs: START_MS };
  const carrying = (work) => {
    const outcome = needing(10);
    outcome.snapshot.needs[0].evidence.serving = { pods: 5, work };
    return outcome;
  };
  const unsampled = (count) => {
    const outcome = needing(10);
    outcome.snapshot.measurements[0].evidence.podsWithoutSample = count;
    return outcome;
  };
  const refused = () => {
    const outcome = failing();
    outcome.snapshot.measurements[0].problem = problem('MetricsForbidden');
    return outcome;
  };

  test.each([
    [
      'one pod of ten fails',
      needing(10),
      [
        [9, OLD],
        [1, FAILING],
      ],
      'True InBand',
    ],
    [
      'two fail',
      needing(10),
      [
        [8, OLD],
        [1, FAILING],
        [1, DOWN],
      ],
      'False PodsFailing',
    ],
    [
      "only a rollout's surge pods fail",
      needing(10),
      [
        [10, OLD],
        [3, DOWN],
        [3, STUCK],
      ],
      'True InBand',
    ],
    [
      'one pod does not start',
      needing(10),
      [
        [9, OLD],
        [1, STUCK],
      ],
      'True InBand',
    ],
    [
      'two do not start',
      needing(10),
      [
        [8, OLD],
        [2, STUCK],
      ],
      'False PodsNotStarting',
    ],
    ['all fail, and take their series with them', failing(), [[10, DOWN]], 'False PodsFailing'],
    ['only new pods serve, with no series yet', failing(), [[10, NEW]], 'Unknown NoSample'],
    [
      'an old pod has no series either',
      failing(),
      [
        [9, NEW],
        [1, OLD],
      ],
      'False NoData',
    ],
    ['the pods are new, but the source refuses us', refused(), [[10, NEW]], 'False MetricsForbidden'],
    ['two old pods have no sample', unsampled(2), [[10, OLD]], 'True InBand'],
    ['three that the target still counts are being deleted', unsampled(3), [[7, OLD]], 'True InBand'],
    [
      'half find no node, and the rest are busy',
      carrying(2.5),
      [
        [5, OLD],
        [5, UNPLACED],
      ],
      'Unknown WaitingForNodes',
    ],
    [
      'one finds no node',
      carrying(2.5),
      [
        [9, OLD],
        [1, UNPLACED],
      ],
      'True InBand',
    ],
    [
      'half find no node, and the rest have room',
      carrying(2.4),
      [
        [5, OLD],
        [5, UNPLACED],
      ],
      'True InBand',
    ],
    ['three have none', unsampled(3), [[10, OLD]], 'False SamplesMissing'],
    [
      'five new pods have none',
      unsampled(5),
      [
        [5, OLD],
        [5, NEW],
      ],
      'True InBand',
    ],
  ])('Ready where %s', (_, outcome, groups, expected) => {
    outcome.snapshot.target.pods = groups.flatMap(([count, pod]) => Array(count).fill(pod));
    expect(stateOf(outcome, 'Ready')).toBe(expected);
  });

  test('CorrectnessMet is false only while independent draws are forced and fell short', () => {
    const [forced, free] = ['Independent', 'Auto'].map((draws) => ({ from: 100, spec: { draws } }));
    const short = statusOf(needing(50, forced));
    const after = (outcome, before) => conditionOf(statusOf(outcome, before), 'CorrectnessMet')?.reason;
    expect(after(needing(100, forced), short)).toBe('BelowCorrectnessProbability');
    expect(after(needing(100, free), short)).toBeUndefined();
    expect(after(needing(200, forced), short)).toBeUndefined();
    expect(after(needing(100, forced))).toBeUndefined();
    expect(after(needing(100, forced), statusOf(needing(1.5)))).toBeUndefined();
  });
});

describe('a status', () => {
  test('gives the counts, the pods and the metrics of a change', () => {
    expect(statusOf(needing(20, { spec: { maxReplicas: 12 } }))).toMatchObject({
      ...{ currentReplicas: 10, proposedReplicas: 20, desiredReplicas: 12, lastScaleTime: '2030-01-01T00:00:00Z' },
      pods: { serving: 10, starting: 0, failing: 0 },
      metrics: [{ type: 'Resource', name: 'cpu', load: 1, desiredLoad: 0.5 }],
      decisions: [{ from: 10, to: 12, proposed: 20, limitedBy: 'TooManyReplicas', cause: 'Draw', load: 1 }],
    });
  });

  test.each(['Paused', 'Dropped', 'Blocked'])('records no change that was %s', (kind) => {
    const { desiredReplicas, decisions, lastScaleTime } = statusOf(needing(20, result(kind, 'ConflictingHPA')));
    expect([desiredReplicas, decisions, lastScaleTime]).toEqual([10, undefined, undefined]);
  });

  test("in a dry run records a wish unless it is within the band's width of the last", () => {
    const wish = (pods, from) => needing(pods, { from, ...result('DryRun') });
    const recorded = (...outcomes) =>
      outcomes.reduce((before, next) => statusOf(next, before), NEW_STATUS).decisions?.length;
    expect(statusOf(wish(20)).desiredReplicas).toBe(20);
    expect(recorded(wish(10))).toBeUndefined();
    expect(recorded(wish(22), wish(20))).toBe(1);
    expect(recorded(wish(23), wish(20))).toBe(2);
    expect(recorded(wish(20), wish(20, 11))).toBe(2);
    expect(recorded(needing(20), wish(20))).toBe(2);
    expect(recorded(wish(20), needing(20))).toBe(2);
  });

  test('says why a metric has no load, and how many pods lack a sample', () => {
    expect(statusOf(failing()).metrics).toMatchObject([problem('NoData')]);
    expect(statusOf(needing(0, { from: 0 })).metrics).toMatchObject([{ reason: 'NoReplicas' }]);
    const outcome = needing(10);
    const [measurement] = outcome.snapshot.measurements;
    expect(statusOf(outcome).metrics[0]).not.toHaveProperty('podsWithoutSample');
    measurement.evidence.podsWithoutSample = 3;
    expect(statusOf(outcome).metrics[0].podsWithoutSample).toBe(3);
    measurement.kind = 'idle';
    expect(statusOf(outcome).metrics[0].reason).toBe('NoReplicas');
  });

  test('has no tuned δ for a small fleet', () => {
    expect(statusOf(needing(10))).not.toHaveProperty('chernoffDelta');
    expect(statusOf(needing(400, { from: 400 })).chernoffDelta).toBe(0.0289);
  });

  test('never shows a narrower band or a surer draw than is true, rounding errors aside', () => {
    expect([0.04041, 0.07 * (1 + 1e-15), 0.00012341].map(roundDelta)).toEqual([0.0405, 0.07, 0.000124]);
    expect([0.9999999, 0.29 * (1 - 1e-15)].map(roundProbability)).toEqual([0.999999, 0.29]);
  });
});

test('a target that is applied just after its scaler raises no warning, and one that never comes raises one', () => {
  const missing = undecided('TargetNotFound');
  let before = NEW_STATUS;
  const counts = [0, 5, 15, 30].map((seconds) => {
    const after = statusOf(missing, before, seconds);
    const events = eventsOf(missing, before, after);
    before = after;
    return events.length;
  });
  expect(counts).toEqual([0, 0, 1, 0]);
});

describe('the events of the last cycle', () => {
  const overwritten = (spec, facts) => needing(10, { spec, snapshot: { overwrittenReplicas: 7, ...facts } });

  test.each([
    ['doing nothing', [needing(10)], []],
    ['doing nothing after a change', [needing(20), needing(10)], []],
    ['a change', [needing(20)], ['Normal SuccessfulRescale']],
    ['a wish', [needing(20, result('DryRun'))], ['Normal DryRunRescale']],
    ['a problem that begins', [needing(10), undecided('CacheStale')], ['Warning CacheStale']],
    ['a problem from the start', [undecided('CacheStale')], ['Warning CacheStale']],
    ['a problem that goes on', [undecided('CacheStale'), undecided('CacheStale')], []],
    ['a problem after another', [undecided('CacheStale'), undecided('InvalidSpec')], ['Warning InvalidSpec']],
    ['a mark that failed', [{ ...needing(10), markFailure: problem('Forbidden') }], ['Warning FailedMarkVictims']],
    ['another writer', [overwritten()], ['Warning AnotherWriter']],
    ['another writer, while paused', [overwritten({ paused: true })], []],
    ['another writer, in a dry run', [overwritten({ dryRun: true })], []],
    ['another writer that is a known rival', [overwritten({}, { hasRival: true })], []],
    [
      'draws that fall short',
      [needing(50, { from: 100, spec: { draws: 'Independent' } })],
      ['Normal SuccessfulRescale', 'Warning BelowCorrectnessProbability'],
    ],
  ])('for %s', (_, outcomes, expected) => {
    const before = outcomes.slice(0, -1).reduce((status, next) => statusOf(next, status), NEW_STATUS);
    const last = outcomes.at(-1);
    const events = eventsOf(last, before, statusAfter(before, 1, last, START_MS));
    expect(events.map(({ type, reason }) => `${type} ${reason}`)).toEqual(expected);
  });
});
