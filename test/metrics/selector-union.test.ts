import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { formatSelector, matches, parseSelector, requirementsOf } from '../../src/kube/selector.ts';
import { unionOf } from '../../src/metrics/resource/selector-union.ts';
import { selectorOf } from './fixtures.ts';

test.each([
  [['app=a,tier!=db'], 'app=a,tier!=db'],
  [['app=b,track=live', 'app=a'], 'app in (a,b)'],
  [['app=a,team=x', 'app=b,team=x'], 'app in (a,b),team in (x)'],
  [['app=a', 'name=b'], undefined],
  [['app=a', 'app in (b,c)'], undefined],
  [['constructor=a', 'app=b'], undefined],
])('the union of %j is %j', (texts, union) => {
  expect(unionOf(texts.map(selectorOf)).text).toBe(union);
});

test('a label with too many values for a URL is left out', () => {
  const selectors = Array.from({ length: 1000 }, (_, index) => selectorOf(`app=service-${index},team=x`));
  expect(unionOf(selectors).text).toBe('team in (x)');
});

test('a union picks every pod of its members, and of any selector that it claims to cover', () => {
  const labels = fc.dictionary(fc.constantFrom('app', 'team', 'track'), fc.constantFrom('a', 'b', ''), { minKeys: 1 });
  const selectorFor = (matchLabels) => selectorOf(formatSelector(requirementsOf({ matchLabels })));
  const property = fc.property(fc.array(labels, { minLength: 1, maxLength: 4 }), labels, (members, other) => {
    const union = unionOf(members.map(selectorFor));
    const picks = (pod) => matches(parseSelector(union.text ?? ''), pod);
    for (const member of members) expect([union.covers(selectorFor(member)), picks(member)]).toEqual([true, true]);
    if (union.covers(selectorFor(other))) expect(picks(other)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
