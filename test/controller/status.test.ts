import { describe, expect, test } from '@jest/globals';
import { conditionOf, scalerStatus } from '../../src/api/status.ts';
import { afterCount } from '../../src/controller/state/memory.ts';
import { recall } from '../../src/controller/state/record.ts';
import { draw } from '../../src/decision/draws.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { NO_DOWN_WINDOW, QUEUE, shared, START_MS, total, World } from '../decision/world.ts';
import { NEW_STATUS, outcomeOf, statusOf } from './cycles.ts';

const holding = (load, before, seconds) => statusOf(outcomeOf(new World(10).cycle(shared(10 * load))), before, seconds);
const failed = (before) =>
  statusOf({ kind: 'undecided', problem: { reason: 'CacheStale', message: 'Stale.' } }, before, 30);

test('a decision is recorded with rounded numbers, and can be replayed from the record alone', () => {
  const world = new World(400, { desiredLoad: 0.7 }, 42).cycle(shared(400 * 0.91));
  const status = statusOf(outcomeOf(world, { seed: 42 }));
  expect(scalerStatus.parse(status)).toEqual(status);
  expect(status).toMatchObject({ currentReplicas: 400, load: 0.91, delta: 0.0405, deltaSource: 'Chernoff' });
  const [{ from, to, draws, probability, replay }] = status.decisions;
  expect([draws, probability]).toEqual(['Independent', 0.3]);
  const again = draw({ draws, correctnessProbability: 0.99 }, { ...replay, replicas: from }, seededRandom(replay.seed));
  expect(again.replicas).toBe(to);
});

test('only the last ten decisions are kept, newest first', () => {
  const world = new World(10, { draws: 'Coordinated' });
  let status = NEW_STATUS;
  for (let step = 0; step < 12; step++)
    status = statusOf(outcomeOf(world.cycle(shared(world.replicas * 0.65))), status);
  expect(status.decisions.map(({ to }) => to)).toEqual(world.counts.slice(-10).reverse());
});

test('a dry run records a new wish, and not the same one again', () => {
  const wish = (work, before) =>
    statusOf(outcomeOf(new World(10).cycle(shared(work)), { result: { kind: 'DryRun' } }), before);
  const status = wish(20, wish(10.1, wish(10)));
  expect(status.decisions).toMatchObject([
    { to: 40, dryRun: true },
    { to: 20, dryRun: true },
  ]);
  expect(status.lastScaleTime).toBeUndefined();
});

test('lastTransitionTime moves only when the status of a condition does', () => {
  const first = holding(0.5);
  const times = (status) => ['Ready', 'ScalingLimited'].map((type) => conditionOf(status, type).lastTransitionTime);
  expect(times(holding(0.1, first, 15))).toEqual(['2030-01-01T00:00:00Z', '2030-01-01T00:00:15Z']);
});

test('independent draws that fall short of P0 say so', () => {
  const world = new World(100, { draws: 'Independent', ...NO_DOWN_WINDOW }).cycle(shared(25));
  expect(conditionOf(statusOf(outcomeOf(world)), 'CorrectnessMet')).toMatchObject({
    status: 'False',
    message: expect.stringMatching(/7\d\.\d+% of the time.*asks for 99%.*draws: Auto/),
  });
});

describe('a successor', () => {
  test('knows its zero, even after cycles that saw nothing', () => {
    const world = new World(5, { minReplicas: 0, metrics: [QUEUE], ...NO_DOWN_WINDOW }).cycle(total(0));
    expect(recall(failed(statusOf(outcomeOf(world))), 'target-1', START_MS).ownsZero).toBe(true);
  });

  test('recovers the count last outgrown and the changes that rate policies count', () => {
    const { history } = recall(holding(1), 'target-1', START_MS);
    expect(history).toMatchObject({
      outgrownReplicas: 19,
      changes: [{ from: 10, to: 20 }],
      downWindow: { filledMs: 0 },
    });
  });

  test('notices a shrink that its predecessor never recorded, and blames no other writer', () => {
    const memory = recall(holding(0.5), 'target-1', START_MS);
    const shrunk = afterCount(memory, 4, START_MS);
    expect(shrunk.overwrittenReplicas).toBeUndefined();
    expect(shrunk.memory.history.lastShrinkMs).toBe(START_MS);
    expect(afterCount(shrunk.memory, 7, START_MS).overwrittenReplicas).toBe(4);
  });

  test('carries nothing over to a new target of the same name', () => {
    expect(recall(holding(1), 'target-2', START_MS)).toMatchObject({ ownsZero: false, history: { changes: [] } });
  });
});
