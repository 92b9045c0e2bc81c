import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  formatSelector,
  matches,
  parseSelector,
  requiredLabels,
  requirementsOf,
  SelectorError,
} from '../../src/kube/selector.ts';

const seeded = { seed: 3, numRuns: 500 };

test.each([
  ['', {}, true],
  ['app=web', { app: 'web' }, true],
  ['app==web', { app: 'db' }, false],
  ['app!=web', undefined, true],
  [' tier  in (a, b) , app ', { tier: 'b', app: '' }, true],
  ['tier notin(a,b)', { tier: 'b' }, false],
  ['app=', { app: '' }, true],
  ['app=', {}, false],
  ['!example.com/canary', { 'example.com/canary': 'x' }, false],
  ['n>2,n<4', { n: '3' }, true],
  ['n<4', { n: '' }, false],
  ['constructor', {}, false],
])('%p on %j is %p', (text, labels, expected) => expect(matches(parseSelector(text), labels)).toBe(expected));

test.each([
  'a,',
  ',a',
  'a,,b',
  'a b',
  'a in (b',
  'a in b',
  '=b',
  'a=b=c',
  '!a=b',
  'a>b',
  'a=-',
  'A.b/c',
  'a/b/c',
  '/a',
])('refuses %p', (text) => expect(() => parseSelector(text)).toThrow(SelectorError));

test.each([
  { matchLabels: { app: 'web,tier=db' } },
  { matchLabels: { 'app&watch': 'true' } },
  { matchLabels: { app: 'x'.repeat(64) } },
  { matchExpressions: [{ key: 'a', operator: 'In', values: [] }] },
  { matchExpressions: [{ key: 'a', operator: 'Exists', values: ['b'] }] },
  { matchExpressions: [{ key: 'a', operator: 'Equals', values: ['b'] }] },
])('refuses %j', (selector) => expect(() => requirementsOf(selector)).toThrow(SelectorError));

test('only labels with one allowed value are required', () => {
  expect(requiredLabels(parseSelector('a=1,b in (2),c in (3,4),d!=5,e'))).toEqual({ a: '1', b: '2' });
});

const key = fc.constantFrom('app', 'in', 'notin', 'example.com/a_b', 'toString');
const value = fc.constantFrom('', 'a', 'in', 'v1.2-x');
const expression = fc.oneof(
  fc.record({ key, operator: fc.constantFrom('In', 'NotIn'), values: fc.array(value, { minLength: 1, maxLength: 3 }) }),
  fc.record({ key, operator: fc.constantFrom('Exists', 'DoesNotExist') }),
);
const requirements = fc
  .array(expression, { maxLength: 3 })
  .map((matchExpressions) => requirementsOf({ matchExpressions }));

test('a selector means the same after formatting and parsing', () => {
  const property = fc.property(requirements, fc.dictionary(key, value), (original, labels) => {
    const parsed = parseSelector(formatSelector(original));
    expect(matches(parsed, labels)).toBe(matches(original, labels));
    expect(formatSelector(parsed)).toBe(formatSelector(original.toReversed()));
  });
  fc.assert(property, seeded);
});

const noise = fc.string({ unit: fc.constantFrom(...'ab1 ,=!()<>/.&\n', ' in ', ' notin '), maxLength: 6 });

test('text in a key or a value is refused, or stays that key and value', () => {
  const property = fc.property(fc.oneof(key, noise), fc.oneof(value, noise), (key, value) => {
    const original = [{ key, operator: 'In', values: [value] }];
    let text;
    try {
      text = formatSelector(original);
    } catch (error) {
      return error instanceof SelectorError;
    }
    return JSON.stringify(parseSelector(text)) === JSON.stringify(original);
  });
  fc.assert(property, seeded);
});

test('text that is not blank never becomes the selector that matches everything', () => {
  const property = fc.property(noise, (text) => {
    try {
      return parseSelector(text).length > 0 === (text.trim() !== '');
    } catch (error) {
      return error instanceof SelectorError;
    }
  });
  fc.assert(property, seeded);
});
