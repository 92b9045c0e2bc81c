/** Situations in which autoscalers have hurt their users, on every seed. test/cluster has those that need Kubernetes. */
import { expect, test } from '@jest/globals';
import { seededRandom } from '../../src/decision/random.ts';
import { FAILED, NO_DOWN_WINDOW, pods, QUEUE, SEEDS, shared, total, World } from './world.ts';

const HOUR = 3600;

function onEverySeed(replicas, spec, check) {
  for (const seed of SEEDS) check(new World(replicas, spec, seed), seed);
}

function expectBetween(count, least, most) {
  expect(count).toBeGreaterThanOrEqual(least);
  expect(count).toBeLessThanOrEqual(most);
}

function expectToStay(replicas, spec, reason, ...metrics) {
  onEverySeed(replicas, spec, (world) => {
    expect([world.run(600, ...metrics).counts, world.reason]).toEqual([[replicas], reason]);
  });
}

test('a large fleet grows for an overload that the HPA would tolerate', () => {
  onEverySeed(1000, {}, (world) => expectBetween(world.run(30, shared(540)).replicas, 1044, 1119));
});

test('4 pods at 40% become 3', () => {
  onEverySeed(4, {}, (world) => expect(world.run(HOUR, shared(1.6)).counts).toEqual([4, 3]));
});

test('a day of 2% noise moves a small fleet at most a few times', () => {
  for (const seed of SEEDS.slice(0, 5)) {
    const random = seededRandom(seed);
    const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    const world = new World(4, {}, seed).run(24 * HOUR, (replicas) => shared(1.6 * (1 + 0.02 * normal()))(replicas));
    expect(world.counts.length - 1).toBeLessThanOrEqual(3);
  }
});

test('2 pods at 40% stay, though no count fits the band', () => {
  onEverySeed(2, {}, (world) => expect(world.run(HOUR, shared(0.8)).counts).toEqual([2]));
});

test('a tenfold overload is met in one cycle', () => {
  onEverySeed(10, {}, (world) => expectBetween(world.cycle(shared(50)).replicas, 91, 111));
});

test('halving a fleet never undershoots', () => {
  onEverySeed(100, {}, (world) => {
    expectBetween(world.run(600, shared(25)).replicas, 46, 55);
    expect(Math.min(...world.counts)).toBeGreaterThanOrEqual(46);
  });
});

test("a rollout's surge pods add no demand", () => expectToStay(100, {}, 'InBand', () => pods(125, 0.4)));

test('a surge pod does not move a fleet that follows a total', () =>
  expectToStay(10, {}, 'InBand', () => ({ total: 1000 / 200, pods: pods(11, 0) })));

test('a pod that burns while it warms up does not grow the fleet', () => {
  const warming = (_, seconds) => [
    ...pods(3, 0.5),
    ...pods(1, seconds < 120 ? 2 : 0.5, { age: seconds + 20, ready: seconds }),
  ];
  expectToStay(4, { warmUpSeconds: 180 }, 'InBand', warming);
});

test("new pods' start-up CPU does not feed on itself", () => {
  const booting = (replicas, seconds) => {
    const young = { age: seconds, ready: Math.max(0, seconds - 10), window: 30 };
    return [...pods(10, seconds < 40 ? 0.6 : 0.5), ...pods(replicas - 10, seconds < 40 ? 2 : 0.5, young)];
  };
  onEverySeed(10, {}, (world) => expect(world.run(600, booting).counts).toEqual([10, 12]));
});

test('Pending pods are not ordered again', () => expectToStay(4, {}, 'InBand', () => pods(2, 1)));

test('Pending pods are not cancelled while the serving ones are busy', () =>
  expectToStay(10, {}, 'ServingPodsBusy', () => pods(5, 0.75)));

test('pods that are Pending for good do not keep an idle fleet large', () => {
  onEverySeed(100, {}, (world) => {
    expect(world.run(600, (replicas) => shared(1)(Math.min(10, replicas))).counts).toEqual([100, 2]);
  });
});

test('a stuck rollout is not shrunk', () => {
  onEverySeed(100, { desiredLoad: 0.8 }, (world) => {
    world.unsafeRemovalOrder = true;
    expect([world.run(600, () => pods(75, 0.75)).counts, world.reason]).toEqual([[100], 'UnsafeRemovalOrder']);
  });
});

test('pods that idle because they fail their probes stay', () =>
  expectToStay(100, {}, 'DoubtfulSamples', () => pods(100, 0.02, { state: 'failing' })));

test('an average from before a shrink causes no second one', () => {
  const lagging = (replicas, seconds) => {
    const recent = Math.min(1, seconds / 60);
    return pods(replicas, 0.25 * (1 - recent) + (25 / replicas) * recent, { window: 60 });
  };
  onEverySeed(100, NO_DOWN_WINDOW, (world) => {
    expect(world.run(600, lagging).counts).toHaveLength(2);
    expectBetween(world.replicas, 46, 55);
  });
});

test.each([NaN, Infinity, -1])('a value of %d holds the fleet, and a true 0 then shrinks it', (value) => {
  const world = new World(20).run(600, total(value));
  expect([world.counts, world.reason]).toEqual([[20], 'NoMetrics']);
  expect(world.run(330, total(0)).replicas).toBe(1);
});

test('a sample that is 20 minutes old moves nothing', () =>
  expectToStay(1, {}, 'NoMetrics', () => pods(1, 5, { sampleAge: 1200 })));

test('a failed metric blocks shrinking', () => expectToStay(10, {}, 'MetricFailed', shared(1), FAILED));

test('a failed metric does not block growth', () => {
  onEverySeed(10, {}, (world) => expectBetween(world.run(600, shared(10), FAILED).replicas, 19, 22));
});

test('the metric that asks for the most pods governs', () => {
  expect(new World(10, { draws: 'Coordinated' }).run(600, shared(1), total(15)).counts).toEqual([10, 30]);
});

const fallback = { fallback: { afterSeconds: 60, replicas: 5 } };

test('a fallback never lowers the count', () => expectToStay(20, fallback, 'NoMetrics', FAILED));

test('a fallback raises the count only after an unbroken outage of afterSeconds', () => {
  const world = new World(2, fallback).run(60, FAILED).cycle(shared(1)).run(60, FAILED);
  expect(world.replicas).toBe(2);
  expect(world.cycle(FAILED).replicas).toBe(5);
});

test.each([
  ['is a minute old', { sampleAge: 60 }],
  ['covers a minute', { window: 60 }],
])('an average that %s does not ask again for the pods that it got', (_, timing) => {
  // New pods are Ready 10 s after the first cycle, and the average falls no sooner than it must.
  const average = (replicas, seconds) => ({
    ...timing,
    average: seconds < 70 ? 1 : 50 / replicas,
    pods: [...pods(50, 0), ...pods(replicas - 50, 0, { age: seconds, ready: seconds - 10 })],
  });
  expect(new World(50, { draws: 'Coordinated' }).run(900, average).counts).toEqual([50, 100]);
});

test("the memory of a rollout's surge pods adds no demand, and a real rise still does", () => {
  const memory = (load) => (replicas) => ({ isCpu: false, isMemory: true, pods: pods(replicas * 1.25, load) });
  expectToStay(8, {}, 'InBand', memory(0.5));
  expect(new World(8, { draws: 'Coordinated' }).cycle(memory(0.75)).counts).toEqual([8, 12]);
});

test.each([
  ['samples', { pods: pods(5, 0.48, { window: 60 }) }],
  ['an average', { pods: pods(5, 0), average: 0.48, window: 60 }],
])('%s from before a drain cannot cancel the replacements', (_, reading) => {
  const drained = (secondsAgo) => () => ({ ...reading, lastRemoval: secondsAgo });
  expectToStay(10, NO_DOWN_WINDOW, 'DoubtfulSamples', drained(59));
  expect(new World(10, NO_DOWN_WINDOW).cycle(drained(61)).counts).toEqual([10, 5]);
});

test('no traffic while no pod serves is no reason to shrink, unless the fleet may sleep', () => {
  const nothing = () => ({ total: 0, pods: [] });
  expectToStay(100, {}, 'DoubtfulSamples', nothing);
  expect(new World(100, { minReplicas: 0, metrics: [QUEUE] }).run(600, nothing).counts).toEqual([100, 0]);
});

test('samples stamped in the future cause no second shrink', () => {
  const ahead = (replicas) => pods(replicas, 0.25, { sampleAge: -HOUR, window: 60 });
  expect(new World(10, NO_DOWN_WINDOW).run(60, ahead).counts).toEqual([10, 5]);
});
