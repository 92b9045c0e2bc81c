/** What a successor makes of the status that its predecessor left, at any moment of a cycle. */
import { describe, expect, test } from '@jest/globals';
import { conditionOf } from '../../src/api/status.ts';
import { afterCount } from '../../src/controller/state/memory.ts';
import { recall, withIntent } from '../../src/controller/state/record.ts';
import { inherit, isPredecessors, noteSent } from '../../src/controller/state/scaler-state.ts';
import { NO_DOWN_WINDOW, QUEUE, START_MS, total, World } from '../decision/world.ts';
import { NEW_STATUS, outcomeOf, statusOf } from './cycles.ts';

const UID = 'target-1';
const SPEC = { minReplicas: 0, metrics: [QUEUE], draws: 'Coordinated', ...NO_DOWN_WINDOW };

/** The status after a cycle in which a fleet of 10 needs this many pods. */
const after = (pods, options) => statusOf(outcomeOf(new World(10, SPEC).cycle(total(pods / 2)), options));
const successor = (status, uid = UID) => recall(status, uid, START_MS);

describe('a recorded change', () => {
  test('dates from the end of its second, so that no sample from before a shrink passes for a later one', () => {
    expect(successor(after(4))).toMatchObject({ replicas: 4, history: { lastShrinkMs: START_MS + 999 } });
  });

  test('of a dry run never happened, even after a cycle that saw nothing', () => {
    const wish = after(4, { result: { kind: 'DryRun' } });
    const blind = statusOf({ kind: 'undecided', problem: { reason: 'CacheStale', message: '' } }, wish);
    for (const status of [wish, blind]) expect(successor(status)).toEqual(successor(after(10)));
  });

  test('that no draw caused shows no count to be outgrown', () => {
    const clamped = statusOf(outcomeOf(new World(2, { minReplicas: 5 }).cycle(total(1))));
    expect(successor(clamped).history).toMatchObject({ changes: [{ from: 2, to: 5 }], outgrownReplicas: undefined });
  });

  test('of zero is not expected to land again once the fleet has been raised', () => {
    const raised = afterCount(successor(after(0)), 3, START_MS).memory;
    expect(afterCount(raised, 0, START_MS).memory.ownsZero).toBe(false);
  });
});

describe('the record that precedes a write', () => {
  const intent = (before, from, to, uid = UID) => withIntent(before, successor(before, uid), { from, to }, 1);
  const ownsAfter = (status, ...counts) =>
    counts.reduce((memory, count) => afterCount(memory, count, START_MS).memory, successor(status)).ownsZero;

  test.each([
    ['a new status', NEW_STATUS],
    ['a status that says that the zero is not ours', after(10)],
  ])('of zero, over %s, gives the zero to a successor, whenever it lands', (_, before) => {
    expect(ownsAfter(intent(before, 10, 0), 0)).toBe(true);
    expect(ownsAfter(intent(before, 10, 0), 10, 0)).toBe(true);
  });

  test('of another count claims no zero, and gives none up', () => {
    expect(ownsAfter(intent(after(10), 10, 4), 0)).toBe(false);
    expect(ownsAfter(intent(after(0), 0, 4), 0)).toBe(true);
  });

  test('lets a successor see that the fleet has shrunk', () => {
    const { memory } = afterCount(successor(intent(NEW_STATUS, 10, 4)), 4, START_MS);
    expect(memory.history.lastShrinkMs).toBe(START_MS);
  });

  test("keeps the conditions, each once, and only this target's decisions", () => {
    const before = after(4);
    const types = ({ conditions }) => conditions.map(({ type }) => type).sort();
    const record = intent(before, 4, 0);
    expect(types(record)).toEqual(types(before));
    expect(types(intent(NEW_STATUS, 4, 0))).toEqual(['ScaledToZero']);
    expect(conditionOf(record, 'ScaledToZero')).toMatchObject({ status: 'True', reason: 'NoDemand' });
    expect(conditionOf(before, 'ScaledToZero')).toMatchObject({ status: 'False', reason: 'NotScaledToZero' });
    expect(record.decisions).toEqual(before.decisions);
    expect(intent(before, 4, 0, 'target-2')).toMatchObject({ decisions: undefined, lastScaleTime: undefined });
  });
});

describe("a stored status is a predecessor's late write", () => {
  const status = (currentReplicas) => ({ observedGeneration: 1, currentReplicas });

  test('if the term neither began with it nor sent it lately', () => {
    const state = inherit(status(0));
    for (const count of [1, 2, 3, 4, 5]) noteSent(state, { ...status(count), load: undefined });
    expect([0, 1, 2, 3, 4, 5, 6].filter((count) => isPredecessors(state, status(count)))).toEqual([1, 6]);
    expect(isPredecessors(state, undefined)).toBe(false);
  });

  test('never once the term has stored one of its own', () => {
    const state = { status: status(0) };
    noteSent(state, status(1));
    expect(isPredecessors(state, status(2))).toBe(false);
  });
});

test('a successor knows the growths since the last shrink, and how few pods served before them', () => {
  const world = new World(10, SPEC);
  const status = [20, 4, 8, 24].reduce(
    (before, pods) => statusOf(outcomeOf(world.cycle(total(pods / 2))), before),
    NEW_STATUS,
  );
  const { history, fewestServing } = successor(status);
  expect(history.verdicts.trials).toMatchObject([
    { pods: 4, ratio: 2 },
    { pods: 8, ratio: 3 },
  ]);
  expect(fewestServing).toEqual([{ pods: 4, untilMs: Infinity }]);
});
