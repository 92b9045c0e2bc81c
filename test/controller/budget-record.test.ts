import { createHash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { recordOf, withLearner } from '../../src/controller/state/budget-record.ts';
import { NEW_FORECASTER } from '../../src/decision/target/forecast.ts';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';
import { QUEUE, settingsOf } from '../decision/world.ts';

const SPEC = { budget: { maxUnserved: 0.002 } };
const pattern = { observedMs: 1024, dayWork: 2, moveSquare: 3, moveProduct: -4, hourSquare: 5, daySquare: 6 };
const forecaster = { ...pattern, slotSquares: NEW_FORECASTER.slotSquares.with(95, 7.5), recent: [] };
const learner = { factor: 2.5, workHours: 8, unservedHours: 0.5, forecaster };

function recalled(record, spec = SPEC, uid = 'web') {
  const { memory, recordDamaged } = withLearner({ uid, history: EMPTY_HISTORY }, settingsOf(spec), {
    budget: { record },
  });
  return { ...memory, learner: memory.history.learner, recordDamaged };
}

const record = recordOf({ ...recalled(undefined), history: { learner } });

test('a record is short, and gives back what was learnt under any budget, bounds and period', () => {
  const spec = { budget: { maxUnserved: 0.01, maxLoad: 0.6 }, desiredLoad: 0.3, minReplicas: 5, periodSeconds: 60 };
  expect(record.length).toBeLessThan(600);
  expect(recalled(record, spec)).toMatchObject({ learner, recordDamaged: false });
});

test.each([
  ['a new target', SPEC, 'api'],
  ['a new metric', { ...SPEC, metrics: [QUEUE] }, 'web'],
])('%s starts afresh, which is no damage', (_, spec, uid) => {
  expect(recalled(record, spec, uid)).toMatchObject({ learner: undefined, recordDamaged: false });
});

test.each([
  ['is empty', ''],
  ['is cut short', record.slice(0, 300)],
  ['has one character changed', `${record.slice(0, 40)}z${record.slice(41)}`],
  ['is of another version', record.replace('v1', 'v2')],
  ['holds an infinity', recordOf({ learntOn: 'x', history: { learner: { ...learner, workHours: 1e300 } } })],
])('a record that %s is dropped', (_, damaged) => {
  expect(recalled(damaged)).toMatchObject({ learner: undefined, recordDamaged: true });
});

test('a learner in memory is kept and recorded, also when a metric with a target of its own is added', () => {
  const { memory: fresh, recordDamaged } = withLearner({ uid: 'web', history: EMPTY_HISTORY }, settingsOf(SPEC), {});
  expect([recordDamaged, recordOf(fresh)]).toEqual([false, undefined]);
  const memory = { ...fresh, history: { learner } };
  const metrics = [...settingsOf(SPEC).metrics, { ...QUEUE, desiredLoad: 0.4 }];
  expect(recordOf(withLearner(memory, settingsOf({ ...SPEC, metrics }), {}).memory)).toBe(record);
});

describe('a record outlasts', () => {
  const withQueue = (fields) => ({ ...SPEC, metrics: [{ ...QUEUE, ...fields }] });
  const stored = recordOf({ ...recalled(undefined, withQueue({ idleLoad: 0.1 })), history: { learner } });

  test.each([{}, { idleLoad: 0.5 }])('an edit of idleLoad to %j', (fields) => {
    expect(recalled(stored, withQueue(fields)).learner).toEqual(learner);
  });

  test('a new order of the metrics', () => {
    const metrics = [QUEUE, { type: 'Resource', resource: { name: 'cpu' } }];
    const both = recordOf({ ...recalled(undefined, { ...SPEC, metrics }), history: { learner } });
    expect(recalled(both, { ...SPEC, metrics: metrics.toReversed() }).learner).toEqual(learner);
  });

  test('a field with a default that a later release adds', () => {
    const spec = settingsOf(withQueue({}));
    const metrics = spec.metrics.map((metric) => ({
      role: 'Load',
      ...metric,
      external: { ...metric.external, added: 1 },
    }));
    const { memory } = withLearner(
      { uid: 'web', history: EMPTY_HISTORY },
      { ...spec, metrics },
      { budget: { record: stored } },
    );
    expect(memory.history.learner).toEqual(learner);
  });

  test('an upgrade from a release that hashed the whole metric', () => {
    const spec = withQueue({ idleLoad: 0.1 });
    const learntOn = createHash('sha256')
      .update(JSON.stringify(['web', settingsOf(spec).metrics]))
      .digest('hex')
      .slice(0, 8);
    expect(recalled(recordOf({ learntOn, history: { learner } }), spec).learner).toEqual(learner);
  });
});
