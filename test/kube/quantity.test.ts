import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parseQuantity } from '../../src/kube/quantity.ts';

const seeded = { seed: 1, numRuns: 500 };

test.each([
  ['9m', 0.009],
  ['123456789n', 0.123456789],
  ['1.5Gi', 1.5 * 2 ** 30],
  ['.5', 0.5],
  ['5.', 5],
  ['1E3', 1000],
  ['1E', 1e18],
  ['1Ei', 2 ** 60],
  ['12e-3', 0.012],
  ['-2k', -2000],
  [7, 7],
])('reads %p', (text, value) => expect(parseQuantity(text)).toBe(value));

test.each(['', 'm', '1K', '1ki', '1 ', '1\n', '1e', '1e1.5', '1e3m', '0x10', 'Infinity', '1e999', NaN, null, {}])(
  'refuses %p',
  (text) => expect(parseQuantity(text)).toBeUndefined(),
);

test('a value is the same in every unit', () => {
  const ladders = fc.constantFrom([1000n, 'n,u,m,,k,M,G,T,P,E'], [1024n, ',Ki,Mi,Gi,Ti,Pi,Ei']);
  const property = fc.property(fc.bigInt(0n, 10n ** 9n), ladders, (amount, [step, ladder]) => {
    const units = ladder.split(',');
    for (let i = 1; i < units.length; i++) {
      expect(parseQuantity(`${amount}${units[i]}`)).toBe(Number(parseQuantity(`${amount * step}${units[i - 1]}`)));
    }
  });
  fc.assert(property, seeded);
});

test('any finite number survives printing', () => {
  const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(doubles, (value) => parseQuantity(String(value)) === value),
    seeded,
  );
});

test('any text gives a finite number or nothing', () => {
  const texts = fc.string({ unit: fc.constantFrom(...'019.+-eEiKMmn ') });
  fc.assert(
    fc.property(texts, (text) => Number.isFinite(parseQuantity(text) ?? 0)),
    seeded,
  );
});
