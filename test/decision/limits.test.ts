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
