import { expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import { parseSpec } from '../../src/api/parse-spec.ts';
import {
  checkChoice,
  correctnessCurves,
  manifestOf,
  minDeltaFigure,
  minNFigure,
  summaryOf,
} from '../../src/html/explore-model.ts';

const PAPER = { desiredLoad: 0.8, probability: 0.99, replicas: 100 };

test("the figures span the paper's ranges and end at its values", () => {
  const ends = ({ xs, yAt }: ReturnType<typeof minNFigure>) =>
    [xs[0]!, xs.at(-1)!].map((x) => [x, yAt(x, 'chernoff'), yAt(x, 'binomial')]);
  expect(ends(minNFigure(PAPER))).toEqual([
    [0.05, 342, 224],
    [0.15, 41, 30],
  ]);
  expect(ends(minDeltaFigure(PAPER))).toEqual([
    [25, 0.19641, 0.165],
    [1000, 0.0291496, 0.024],
  ]);
});

test('independent coins keep P0 only on scale-out, and Auto keeps it in both directions', () => {
  const { loads, independent, auto } = correctnessCurves(PAPER);
  expect(independent[loads.indexOf(0.4)]).toBeCloseTo(0.7677, 4);
  expect(Math.min(...independent.slice(loads.indexOf(0.8)))).toBeGreaterThanOrEqual(0.99);
  // From five pods' worth of demand, a band of ±10% always holds a whole number of pods.
  expect(Math.min(...auto.slice(loads.indexOf(0.04)))).toBeGreaterThanOrEqual(0.99);
});

test('Auto shows no chance where the band holds no whole number of pods', () => {
  const { loads, auto } = correctnessCurves({ ...PAPER, replicas: 1 });
  expect([1.2, 1.6].map((at) => auto[loads.indexOf(at)])).toEqual([0, 1]);
});

test.each([
  [5, 'the smallest fleet that has one is 12'],
  [100, 'is 0.0934. Independent draws use it. Auto caps it at 0.08,'],
  [1000, 'is 0.0292. Independent and Auto draws both use it.'],
])('the summary for %d replicas says which δ is in force', (replicas, words) => {
  expect(summaryOf({ ...PAPER, replicas })).toContain(words);
});

test.each([
  PAPER,
  { desiredLoad: 1e-6, probability: 1e-9, replicas: 1 },
  { desiredLoad: 9.99, probability: 0.999999, replicas: 20_000 },
])('the manifest for %j is valid, with its band commented in too', (choice) => {
  checkChoice(choice);
  for (const draws of ['Auto', 'Independent', 'Coordinated'] as const) {
    const manifest = manifestOf(choice, draws);
    for (const text of [manifest, manifest.replace('# band', 'band')]) {
      expect(parseSpec((load(text) as { spec: unknown }).spec, 'refuse')).toMatchObject({
        spec: { desiredLoad: choice.desiredLoad, correctnessProbability: choice.probability, draws },
      });
    }
  }
});
