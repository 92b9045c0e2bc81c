import { expect, test } from '@jest/globals';
import { FAILED, pods, QUEUE, total, World } from './world.ts';

const AUTO = { headroom: 'Auto', draws: 'Coordinated', metrics: [QUEUE] };
const HOUR = 3600;
/** The pods that the last cycle added to this work. */
const spare = (world, work) => (world.last.load * world.last.from - work) / world.settings.desiredLoad;
/** 100 and 120 pods' worth in turn, for four minutes each: a quarter of all two-minute spans hold a rise of 20. */
const jumpy = (replicas, seconds) => total(seconds % 480 < 240 ? 50 : 60)(replicas);

test('jumpy demand gets spare pods, and only where they are asked for', () => {
  expect(spare(new World(100, AUTO).run(6 * HOUR, jumpy), 60)).toBeCloseTo(15, 0);
  expect(spare(new World(100, { ...AUTO, headroom: undefined }).run(HOUR + 240, jumpy), 60)).toBeCloseTo(0);
});

test('the fleet grows into its headroom, and gives it back when demand calms down', () => {
  const world = new World(100, { ...AUTO, band: { delta: 0.005 } }).run(6 * HOUR, jumpy);
  expect(world.replicas).toBeGreaterThan(132);
  expect(world.run(12 * HOUR, total(60)).replicas).toBeLessThanOrEqual(121);
});

test('steady or falling demand gets none', () => {
  expect(spare(new World(100, AUTO).run(600, total(50)).run(600, total(20)), 20)).toBeCloseTo(0);
});

test('a new desired load is no rise', () => {
  const world = new World(100, AUTO).run(600, total(50));
  world.settings = { ...world.settings, desiredLoad: 0.25 };
  expect(spare(world.run(600, total(50)), 50)).toBeCloseTo(0);
});

test('a metric that comes back is no rise', () => {
  const world = new World(100, AUTO).run(600, total(5), total(50)).run(600, total(5), FAILED);
  expect(spare(world.run(600, total(5), total(50)), 50)).toBeCloseTo(0);
});

test('samples that come back are no rise', () => {
  const world = new World(100, { headroom: 'Auto' }).run(600, () => [...pods(50, 0.5), ...pods(50, undefined)]);
  expect(world.run(600, () => pods(100, 0.5)).last.load).toBeCloseTo(0.5);
});

test('one absurd sample does not pin the fleet at its maximum', () => {
  const world = new World(100, { ...AUTO, maxReplicas: 200 }).run(600, total(50)).cycle(total(1e30));
  expect(world.run(600, total(50)).replicas).toBeLessThan(115);
});

test('headroom does not keep an idle fleet from zero', () => {
  expect(new World(100, { ...AUTO, minReplicas: 0 }).run(HOUR, jumpy).run(330, total(0)).replicas).toBe(0);
});

test('a rise during missed cycles, or across a step back of the clock, is not known to be sudden', () => {
  const spareAfter = (lateMs) => {
    const world = new World(100, AUTO).run(60, total(50));
    world.nowMs += lateMs;
    return spare(world.run(60, total(60)), 60);
  };
  expect(spareAfter(7500)).toBeGreaterThan(1);
  expect([7501, -15_001].map(spareAfter)).toEqual([expect.closeTo(0), expect.closeTo(0)]);
});

test('a rise counts for the two minutes after it, and the spare pods are 1.5 times its root mean square', () => {
  const world = new World(100, { ...AUTO, periodSeconds: 60 }).run(180, total(50)).run(240, total(60));
  const fade = Math.exp(-60 / HOUR);
  expect(spare(world, 60)).toBeCloseTo(1.5 * Math.sqrt(20 ** 2 * (1 - fade ** 2) * fade ** 2), 6);
  expect(world.cycle(total(0)).last.load).toBe(0);
});
