import { expect, test } from '@jest/globals';
import { parseSelector } from '../../sandbox/selector.ts';

test.each([
  ['', true],
  ['app=web', true],
  ['app==web,example.com/tier=front', true],
  ['app=web,example.com/tier=back', false],
  ['app!=web', false],
  ['absent!=web', true],
  ['app in (api, web),!absent', true],
  ['app notin (api,web)', false],
  ['absent notin (a)', true],
  ['absent in (a)', false],
  ['app', true],
  ['!app', false],
  ['absent=', false],
])('"%s" matching a web pod is %s', (selector, matches) => {
  expect(parseSelector(selector)({ app: 'web', 'example.com/tier': 'front' })).toBe(matches);
});

test.each(['app in (web', 'app=web,', '!app=web', 'app=a b'])('"%s" is refused', (selector) => {
  expect(() => parseSelector(selector)).toThrow('is not a label requirement');
});
