import { expect, test } from '@jest/globals';
import { FAILED, shared, World } from './world.ts';

const coordinated = { draws: 'Coordinated' };

test('a new scaler shrinks only after it has observed a whole down window', () => {
  const world = new World(100, coordinated).run(300, shared(10));
  expect([world.replicas, world.reason]).toEqual([100, 'ScaleDownStabilized']);
  expect(world.cycle(shared(10)).replicas).toBe(20);
});

test('a shrink follows the highest demand of the window, step by step', () => {
  const world = new World(100, coordinated).run(300, shared(50)).run(60, shared(30)).run(900, shared(10));
  expect(world.counts).toEqual([100, 60, 20]);
});

test('growth follows the lowest demand of the up window, and ignores a shorter spike', () => {
  const world = new World(10, { ...coordinated, behavior: { scaleUp: { stabilizationWindowSeconds: 60 } } });
  world.run(120, shared(5)).run(45, shared(50));
  expect([world.replicas, world.reason]).toEqual([10, 'ScaleUpStabilized']);
  expect(world.cycle(shared(10)).counts).toEqual([10, 20]);
});

test.each([
  ['every metric is down', (world) => world.run(3600, FAILED)],
  ['one metric is down', (world) => world.run(3600, FAILED, shared(10))],
  ['the process is frozen', (world) => (world.nowMs += 3_600_000)],
])('the time while %s does not fill the window', (_, outage) => {
  const world = new World(100, coordinated).run(600, shared(50)).run(150, shared(10));
  outage(world);
  expect(world.run(135, shared(10)).replicas).toBe(100);
  expect(world.run(30, shared(10)).replicas).toBe(20);
});

test('a source that answers every other cycle fills a window at half the pace', () => {
  const flaky = (work) => (replicas, seconds) => (seconds % 30 === 0 ? shared(work)(replicas) : undefined);
  const world = new World(100, coordinated).run(600, flaky(10));
  expect(world.replicas).toBe(100);
  expect(world.cycle(flaky(10)).replicas).toBe(20);
  const slowToGrow = { ...coordinated, behavior: { scaleUp: { stabilizationWindowSeconds: 30 } } };
  expect(new World(2, slowToGrow).run(75, flaky(10)).counts).toEqual([2, 20]);
});

test('a peak seen while another metric was down still delays the shrink', () => {
  const world = new World(100, coordinated).run(285, shared(10)).cycle(FAILED, shared(50));
  expect(world.run(285, shared(10)).replicas).toBe(100);
});

test('a lengthened window must be observed before it counts', () => {
  const world = new World(100, { ...coordinated, behavior: { scaleDown: { stabilizationWindowSeconds: 15 } } });
  world.run(600, shared(50));
  world.settings = new World(100, coordinated).settings;
  expect(world.run(270, shared(10)).replicas).toBe(100);
});

test('the history stays small however long a scaler runs', () => {
  const world = new World(100).run(86_400, (replicas, seconds) => shared(50 + 40 * Math.sin(seconds / 3000))(replicas));
  expect(world.counts.length).toBeGreaterThan(100);
  expect(world.history.downWindow.entries.length).toBeLessThanOrEqual(20);
  expect(world.history.changes.length).toBeLessThanOrEqual(120);
});

test('a cycle that is up to half a period late counts in full, and a later one as one period', () => {
  function cyclesToShrink(gapMs) {
    const world = new World(100, { ...coordinated, behavior: { scaleDown: { stabilizationWindowSeconds: 90 } } });
    let cycles = 0;
    for (; world.replicas === 100 && cycles < 20; cycles++) world.cycle(shared(10)).nowMs += gapMs - 15_000;
    return cycles;
  }
  expect([22_500, 22_501].map(cyclesToShrink)).toEqual([5, 7]);
});

test('a clock that steps back neither fills the window nor empties it', () => {
  const world = new World(100, coordinated).run(300, shared(10));
  world.nowMs -= 3_600_000;
  expect(world.cycle(shared(10)).replicas).toBe(100);
  expect(world.cycle(shared(10)).replicas).toBe(20);
});

test('a new scaler grows only after it has observed a whole up window', () => {
  const world = new World(10, { ...coordinated, behavior: { scaleUp: { stabilizationWindowSeconds: 60 } } });
  expect([world.run(60, shared(10)).replicas, world.reason]).toEqual([10, 'ScaleUpStabilized']);
  expect(world.cycle(shared(10)).replicas).toBe(20);
});

test('demand in the band within the window holds a shrink, though it was under the count', () => {
  const world = new World(100, coordinated).run(600, shared(47.5)).run(285, shared(10));
  expect([world.counts, world.reason]).toEqual([[100], 'ScaleDownStabilized']);
});
