import { describe, expect, test } from '@jest/globals';
import { seededRandom } from '../../src/decision/random.ts';
import { defaultSpec } from '../../src/simulator/contenders.ts';
import { DemandCurve } from '../../src/simulator/demand-curve.ts';
import { DEFAULT_MODEL } from '../../src/simulator/model.ts';
import type { Peer } from '../../src/simulator/peers/peer.ts';
import { peersPolicy } from '../../src/simulator/peers/policy.ts';
import { PeerSystem, SETTLING_ROUNDS, type PeerSettings } from '../../src/simulator/peers/system.ts';
import { run } from '../../src/simulator/run.ts';
import { chernoffMinEpsilon } from '../../src/tuner/chernoff-min-delta.ts';
import { exactCorrectness, isInBand } from '../../src/tuner/correctness.ts';

/** With a desired load of 1, the work is also the number of nodes that it needs. */
const IDEAL: PeerSettings = {
  desiredLoad: 1,
  correctnessProbability: 0.99,
  neighbours: 12,
  cycleRounds: 1,
  startupRounds: 0,
  unevenness: 0,
  noise: 0,
  minReplicas: 1,
  maxReplicas: 10_000,
};

const settled = (nodes: number, settings: Partial<PeerSettings> = {}) =>
  PeerSystem.settled(nodes, { ...IDEAL, ...settings }, seededRandom(1));

function cycle(system: PeerSystem, work: number) {
  system.gossip(work);
  system.scale();
  return system.replicas;
}

function settle(system: PeerSystem) {
  for (let round = 0; round < SETTLING_ROUNDS; round++) system.gossip(0);
}

const neighboursOf = ({ view }: Peer) => view.filter(({ gone }) => !gone);

function deviation(values: number[]) {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
}

/** The nodes that know the first, or that it knows, directly or through others. */
function reached({ serving }: PeerSystem) {
  const adjacent = new Map(serving.map((peer) => [peer, neighboursOf(peer)]));
  for (const peer of serving) for (const other of neighboursOf(peer)) adjacent.get(other)!.push(peer);
  const seen = new Set(serving.slice(0, 1));
  for (const peer of seen) for (const other of adjacent.get(peer)!) seen.add(other);
  return seen.size;
}

describe('the overlay', () => {
  function expectSound(system: PeerSystem) {
    const { serving } = system;
    expect(reached(system)).toBe(serving.length);
    const outDegrees = serving.map((peer) => new Set(neighboursOf(peer).filter((other) => other !== peer)).size);
    const lengths = serving.flatMap(({ view, madeInRound }) => [view.length, madeInRound.length]);
    expect(new Set([...outDegrees, ...lengths])).toEqual(new Set([IDEAL.neighbours]));
    const inDegrees = new Map(serving.map((peer) => [peer, 0]));
    for (const peer of serving.flatMap(neighboursOf)) inDegrees.set(peer, inDegrees.get(peer)! + 1);
    // Links chosen at random would give √K.
    expect(deviation([...inDegrees.values()])).toBeLessThan(0.65 * Math.sqrt(IDEAL.neighbours));
    expect(Math.min(...inDegrees.values())).toBeGreaterThan(0);
    for (const { census } of serving) expect(Math.abs(census.size / serving.length - 1)).toBeLessThan(0.01);
  }

  test('stays connected and even, and counts itself, through a tenfold growth and a halving', () => {
    const system = settled(100);
    expect(cycle(system, 1000)).toBe(1000);
    for (let round = 0; round < SETTLING_ROUNDS; round++) {
      system.gossip(0);
      expect(reached(system)).toBe(1000);
    }
    expectSound(system);

    expect(Math.abs(cycle(system, 500) - 500)).toBeLessThan(50);
    expect(reached(system)).toBe(system.replicas);
    // The others have not been told.
    expect(system.serving.some(({ view }) => view.some(({ gone }) => gone))).toBe(true);
    expect(new Set(system.serving.map(({ census }) => census.size))).toEqual(new Set([1000]));
    settle(system);
    expectSound(system);
  });

  test('breaks apart in a halving with three neighbours, and each part counts only itself', () => {
    const system = settled(500, { neighbours: 3 });
    cycle(system, 250);
    settle(system);
    expect(reached(system)).toBeLessThan(system.replicas);
    expect(system.serving.map(({ census }) => census.size)).toContain(1);
  });

  test('exchanges level uneven work, and lose none', () => {
    const system = settled(500, { unevenness: 0.5 });
    system.gossip(500);
    const works = system.serving.map(({ work }) => work);
    expect(works.reduce((sum, work) => sum + work)).toBeCloseTo(500, 6);
    expect(deviation(works)).toBeGreaterThan(0.05);
    expect(deviation(works)).toBeLessThan(0.2);
  });
});

describe('a cycle', () => {
  test.each([
    [1.5, 0.5],
    [2.4, 0.5],
    [0.5, 0.99],
    [0.25, 0.99],
  ])('with a full view and one clock matches the binomial at %d times the load, for P0 = %d', (ratio, P0) => {
    const [nodes, trials] = [20, 1500];
    const epsilon = chernoffMinEpsilon(nodes, P0)!;
    const fleet = settled(nodes, { neighbours: nodes - 1, correctnessProbability: P0, unevenness: 0.5 });
    let correct = 0;
    for (let trial = 0; trial < trials; trial++) {
      if (isInBand((nodes * ratio) / cycle(fleet.copy(), nodes * ratio), epsilon)) correct++;
    }
    const exact = exactCorrectness(nodes, ratio, epsilon);
    expect(Math.abs(correct / trials - exact)).toBeLessThan(3.5 * Math.sqrt((exact * (1 - exact)) / trials));
  });

  test('on separate clocks falls short, because later nodes see what earlier ones added', () => {
    const system = settled(500, { cycleRounds: 5 });
    const counts = Array.from({ length: 5 }, () => cycle(system, 750));
    expect(new Set(counts).size).toBe(5);
    // dn/dt = 500·(750/n − 1) over one cycle gives 662.
    expect(Math.abs(system.replicas - 662)).toBeLessThan(35);
  });
});

describe('the policy', () => {
  function replay(demands: number[], neighbours: number, bounds = {}) {
    const values = Float64Array.from([...demands, 0]);
    const demand = new DemandCurve({ timesMs: values.map((_, at) => at * 900_000), values }, 1, 'hold');
    const policy = peersPolicy({ ...defaultSpec(), desiredLoad: 0.5, ...bounds }, neighbours);
    const steps: { replicas: number; serving: number }[] = [];
    const scores = run({ demand, model: DEFAULT_MODEL, seed: 1 }, policy, (step) => steps.push(step));
    return { scores, steps, counts: steps.map(({ replicas }) => replicas) };
  }

  test('follows the demand within the bounds, and keeps a node to wake the rest', () => {
    const { counts } = replay([20, 0, 200, 200], 10, { minReplicas: 0, maxReplicas: 150 });
    expect([counts[0], Math.min(...counts), Math.max(...counts), counts.at(-1)]).toEqual([40, 1, 150, 150]);
  });

  test('with few neighbours replaces nodes under steady demand, and every start is scored', () => {
    const { scores, counts, steps } = replay([250], 2);
    const rises = counts.reduce((sum, count, at) => sum + Math.max(0, count - (counts[at - 1] ?? 500)), 0);
    expect(scores.podStarts).toBeGreaterThan(2 * rises);
    expect(steps.slice(5).every(({ replicas, serving }) => serving < replicas)).toBe(true);
    expect(replay([250], 40).scores.podStarts).toBeLessThan(scores.podStarts / 20);
  });
});
