import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseDurationMs } from '../../src/kube/duration.ts';

const seeded = { seed: 2, numRuns: 500 };

test.each([
  ['14.982s', 14_982],
  ['1m0.5s', 60_500],
  ['-1.5h', -5_400_000],
  ['+.5ms', 0.5],
  ['1µs1μs1us', 0.003],
  ['0', 0],
])('reads %p', (text, ms) => expect(parseDurationMs(text)).toBe(ms));

test.each(['', '-', '15', 's', '.s', '1d', '1s ', '1m 1s', '1m-1s', '1e3s', '9999999h'])('refuses %p', (text) =>
  expect(parseDurationMs(text)).toBeUndefined(),
);

const printed = (ms) => `${Math.floor(ms / 3_600_000)}h${Math.floor(ms / 60_000) % 60}m${(ms % 60_000) / 1000}s`;

test('reads back a duration written in hours, minutes and seconds', () => {
  fc.assert(
    fc.property(fc.nat(), (ms) => parseDurationMs(printed(ms)) === ms),
    seeded,
  );
});

test('a stray character anywhere spoils the whole', () => {
  const property = fc.property(fc.nat(), fc.nat(20), fc.constantFrom(...' x,e\n'), (ms, at, stray) => {
    const text = printed(ms);
    return parseDurationMs(text.slice(0, at) + stray + text.slice(at)) === undefined;
  });
  fc.assert(property, seeded);
});
