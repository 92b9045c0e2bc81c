import { describe, expect, test } from '@jest/globals';
import { FAILED, NO_DOWN_WINDOW, QUEUE, SEEDS, shared, total, World } from './world.ts';

const perMinute = (type, value) => ({ type, value, periodSeconds: 60 });
const both = [perMinute('Pods', 4), perMinute('Percent', 10)];
const paced = (replicas, direction, rules) =>
  new World(replicas, { draws: 'Coordinated', behavior: { [direction]: { stabilizationWindowSeconds: 0, ...rules } } });

describe("rate policies have the HPA's meaning", () => {
  test.each([
    ['Max shrinks by the larger step, rounded up', 80, 'scaleDown', 'Max', [80, 72, 64, 57]],
    ['Min shrinks by the smaller step', 80, 'scaleDown', 'Min', [80, 76, 72, 68]],
    ['Disabled never shrinks', 80, 'scaleDown', 'Disabled', [80]],
    ['Max grows by the larger step, rounded up', 35, 'scaleUp', 'Max', [35, 39, 43, 48]],
    ['Min grows by the smaller step', 25, 'scaleUp', 'Min', [25, 28, 31, 35]],
    ['Disabled never grows', 25, 'scaleUp', 'Disabled', [25]],
  ])('%s', (_, replicas, direction, selectPolicy, counts) => {
    const world = paced(replicas, direction, { policies: both, selectPolicy });
    expect(world.run(180, shared(direction === 'scaleUp' ? 500 : 5)).counts).toEqual(counts);
    expect(world.last.limitedBy).toBe(direction === 'scaleUp' ? 'ScaleUpLimit' : 'ScaleDownLimit');
  });

  test('smaller changes within a period share its allowance', () => {
    const world = paced(10, 'scaleUp', { policies: [perMinute('Pods', 4)] });
    expect(world.cycle(shared(6)).run(45, shared(50)).counts).toEqual([10, 12, 14]);
  });
});

describe('min and max', () => {
  test.each([
    [1, 2],
    [50, 10],
  ])('a count of %d is clamped to %d at once, with no metrics and against any policy', (from, to) => {
    const disabled = { selectPolicy: 'Disabled' };
    const world = new World(from, {
      minReplicas: 2,
      maxReplicas: 10,
      behavior: { scaleUp: disabled, scaleDown: disabled },
    });
    expect(world.cycle(FAILED).last).toMatchObject({ to, proposal: { kind: 'Clamp' } });
  });

  test('an absurd sample asks for no more than maxReplicas', () => {
    expect(new World(10).cycle(total(1e308)).last).toMatchObject({ to: 2000, limitedBy: 'TooManyReplicas' });
  });
});

describe('zero', () => {
  const toZero = { minReplicas: 0, metrics: [QUEUE] };

  test('only sustained zero demand reaches it', () => {
    const world = new World(5, toZero).run(300, total(0));
    expect(world.replicas).toBe(5);
    expect(world.run(60, total(0)).counts).toEqual([5, 0]);
  });

  test('draws alone never reach it', () => {
    for (const seed of SEEDS) {
      const world = new World(3, { ...toZero, ...NO_DOWN_WINDOW, draws: 'Independent' }, seed).run(150, total(0.001));
      expect([world.replicas, Math.min(...world.counts)]).toEqual([1, 1]);
    }
  });

  test('demand wakes our own zero to the pods that it asks for, and a failed metric does not', () => {
    const world = new World(5, { ...toZero, ...NO_DOWN_WINDOW }).cycle(total(0)).run(600, FAILED);
    expect(world.cycle(total(3.1)).counts).toEqual([5, 0, 7]);
  });

  test('a percentage policy allows the first pod', () => {
    const behavior = { ...NO_DOWN_WINDOW.behavior, scaleUp: { policies: [perMinute('Percent', 100)] } };
    const world = new World(5, { ...toZero, behavior }).run(120, total(0));
    expect(world.run(75, total(50)).counts).toEqual([5, 0, 1, 2]);
  });

  test("someone else's zero is left alone, whatever min, demand and fallback say", () => {
    const world = new World(0, { minReplicas: 2, fallback: { replicas: 5 } }).run(600, total(50)).run(600, FAILED);
    expect([world.counts, world.reason]).toEqual([[0], 'ScalingDisabled']);
  });
});

describe('a decision says what it wanted and what held it back', () => {
  const coordinated = { draws: 'Coordinated', ...NO_DOWN_WINDOW };
  const stepOfFour = { behavior: { scaleUp: { policies: [perMinute('Pods', 4)] } } };

  test.each([
    ['the minimum', { minReplicas: 5 }, 2, 5, 'TooFewReplicas'],
    ['nothing, at the minimum itself', { minReplicas: 5 }, 5, 5, undefined],
    ['nothing, at the maximum itself', { maxReplicas: 20 }, 20, 20, undefined],
    ['nothing, for exactly the step that a policy allows', stepOfFour, 14, 14, undefined],
    ['the maximum, where it is tighter than a policy', { ...stepOfFour, maxReplicas: 12 }, 20, 12, 'TooManyReplicas'],
  ])('%s', (_, spec, wanted, to, limitedBy) => {
    const { last } = new World(10, { ...coordinated, ...spec }).cycle(total(wanted / 2));
    expect([last.proposal.replicas, last.to, last.limitedBy]).toEqual([wanted, to, limitedBy]);
  });

  test('the bound that a count was outside of', () => {
    expect(new World(50, { maxReplicas: 10 }).cycle(FAILED).last.limitedBy).toBe('TooManyReplicas');
  });

  test('the last pod, when every coin says to leave', () => {
    const world = new World(3, { ...coordinated, draws: 'Independent', minReplicas: 0, metrics: [QUEUE] });
    expect(world.cycle(total(1e-9)).last).toMatchObject({ proposal: { replicas: 0 }, to: 1, limitedBy: 'LastPod' });
  });
});

describe('the longest period of a policy', () => {
  test('counts every change in it, and none before it', () => {
    const world = paced(10, 'scaleUp', { policies: [{ type: 'Pods', value: 4, periodSeconds: 1800 }] });
    world.run(1785, total(6)).cycle(total(50));
    expect(world.counts).toEqual([10, 12, 14]);
    expect(world.run(900, total(50)).counts).toEqual([10, 12, 14, 16]);
  });
});

describe('a fleet at its own zero', () => {
  function asleep(spec = {}) {
    const world = new World(0, { minReplicas: 0, metrics: [QUEUE], ...spec });
    world.ownsZero = true;
    return world;
  }

  test('rests with no demand, and has no load', () => {
    const { last, reason } = asleep().cycle(total(0));
    expect([last.to, reason, last.load]).toEqual([0, 'NoDemand', undefined]);
  });

  test('wakes only on demand that lasts through the up window', () => {
    const world = asleep({ behavior: { scaleUp: { stabilizationWindowSeconds: 30 } } }).run(30, total(2));
    expect([world.replicas, world.reason]).toEqual([0, 'ScaleUpStabilized']);
    expect(world.cycle(total(2)).last).toMatchObject({ to: 4, proposal: { kind: 'Wake' } });
  });

  test('goes to its fallback when its metrics fail', () => {
    const world = asleep({ fallback: { afterSeconds: 0, replicas: 3 } });
    expect(world.cycle(FAILED).last).toMatchObject({ to: 3, proposal: { kind: 'Fallback' } });
    expect(world.cycle(FAILED).reason).toBe('NoMetrics');
  });

  test('goes to a minimum that has been raised', () => {
    expect(asleep({ minReplicas: 2 }).cycle(total(0)).replicas).toBe(2);
  });
});
