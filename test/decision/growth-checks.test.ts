import { describe, expect, test } from '@jest/globals';
import { checkGrowth } from '../../src/decision/growth-checks.ts';
import { demandFor } from './worked.ts';

/** Each cycle is its second and its demands. */
const checked = (cycles) =>
  cycles.reduce(
    ({ checks }, [second, ...demands]) => checkGrowth({ demands, replicas: 10, nowMs: second * 1000 }, 0.1, checks),
    {},
  );

describe('an outlier', () => {
  const [hot, calm] = [demandFor(10, { outlierPods: 5 }), demandFor(10)];

  test.each([
    ['does not count early', { 1: hot, 75: hot }, 10],
    ['counts after 75 s', { 1: hot, 76: hot }, 15],
    ['starts afresh after a cycle without it', { 1: hot, 30: calm, 76: hot }, 10],
  ])('%s', (_, seen, pods) => {
    const { demands } = checked(Object.entries(seen).map(([second, demand]) => [Number(second), demand, calm]));
    expect(demands.map(({ podsForGrowing }) => podsForGrowing)).toEqual([pods, 10]);
  });
});

describe('growth', () => {
  const load = (ratio, pods, isMemory = false) => demandFor(1000, { mean: { ratio, pods, isMemory } });
  const memory = (ratio, pods) => load(ratio, pods, true);
  const inTurn = (...demands) => demands.map((demand, second) => [second + 1, demand]);
  const stopped = inTurn(load(4, 2), load(4, 16));

  test.each([
    ['once twice the pods show the same memory', inTurn(memory(4, 2), memory(4, 3), memory(4, 4))],
    ['once one and a half steps show the same load', stopped],
    ['where the load is within a tenth of the first', inTurn(memory(5, 2), memory(5.5, 4))],
    ['for two minutes', [...stopped, [121, load(4, 16)]]],
    ['again after another growth', [...stopped, [200, load(4, 64)]]],
    ['for good under memory', [...inTurn(memory(4, 2), memory(4, 4)), [9000, memory(4, 4)]]],
    ['still after a dip', inTurn(memory(4, 2), memory(4, 4), memory(1, 4), memory(4, 4))],
  ])('stops %s', (_, cycles) => {
    expect(checked(cycles).demands).toMatchObject([{ podsForGrowing: 10, growthDoubt: 'GrowthNotHelping' }]);
  });

  test.each([
    ['short of one and a half steps', inTurn(load(4, 2), load(4, 15))],
    ['short of twice the pods', inTurn(load(1.2, 10), load(1.2, 19))],
    ['where the load has moved by more than a tenth', inTurn(memory(5, 2), memory(4.4, 4))],
    ['at the edge of the band', inTurn(memory(1.1, 2), memory(1.1, 4))],
    ['after two minutes', [...stopped, [122, load(4, 16)]]],
    ['after a dip before it had stopped', inTurn(memory(4, 2), memory(1, 3), memory(4, 4))],
  ])('goes on %s', (_, cycles) => expect(checked(cycles).demands).toEqual([cycles.at(-1)[1]]));

  test('is measured from the fewest pods that showed the load', () => {
    expect(checked(inTurn(memory(4, 3), memory(4, 2), memory(4, 4))).demands[0].podsForGrowing).toBe(10);
  });

  test('that has stopped is remembered once for each load, and for the latest 16 loads', () => {
    const stops = (count) => Array.from({ length: count }, (_, at) => [2, 4, 4].map((n) => memory(2 ** (at + 1), n)));
    const ratios = (count) => checked(inTurn(...stops(count).flat())).checks.overloads.map(({ ratio }) => ratio);
    expect([ratios(2), ratios(17).at(-1)]).toEqual([[4, 2], 4]);
  });
});
