import { expect, test } from '@jest/globals';
import { bandFor } from '../../src/decision/target/band.ts';
import { settingsOf } from './world.ts';

test.each([
  ['is the Chernoff δ for a large fleet', 1000, {}, 'Chernoff', 0.02915],
  ["is capped at the HPA's tolerance", 100, {}, 'MaxDelta', 0.08],
  ['falls back to the cap where the tuner has no solution', 11, { draws: 'Independent' }, 'MaxDelta', 0.08],
  ['has no default cap with independent draws', 25, { draws: 'Independent' }, 'Chernoff', 0.196409],
  [
    'keeps an explicit cap with independent draws',
    25,
    { draws: 'Independent', band: { maxDelta: 0.1 } },
    'MaxDelta',
    0.1,
  ],
  ['keeps to minDelta', 10_000, { band: { minDelta: 0.02 } }, 'MinDelta', 0.02],
  ['prefers minDelta to the default cap', 5, { band: { minDelta: 0.2 } }, 'MinDelta', 0.2],
  ['can be fixed', 1000, { band: { delta: 0.15 } }, 'Fixed', 0.15],
])('δ %s', (_, replicas, spec, source, delta) => {
  const band = bandFor(settingsOf({ desiredLoad: 0.8, ...spec }), replicas);
  expect(band).toMatchObject({ source, delta: expect.closeTo(delta, 4), epsilon: expect.closeTo(delta / 0.8, 4) });
  expect(band.chernoffDelta === undefined).toBe(replicas < 12);
});

test('a fleet at zero has the default cap', () => {
  expect(bandFor(settingsOf(), 0)).toEqual({ source: 'MaxDelta', delta: 0.05, epsilon: 0.1 });
});

test('a minDelta under the tuned δ changes nothing', () => {
  expect(bandFor(settingsOf({ band: { minDelta: 0.001 } }), 1000)).toEqual(bandFor(settingsOf(), 1000));
});
