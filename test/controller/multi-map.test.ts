import { expect, test } from '@jest/globals';
import { MultiMap } from '../../src/controller/cache/multi-map.ts';

test('a key has the values that were added and not deleted, and goes with the last one', () => {
  const map = new MultiMap();
  for (const value of [1, 2, 2]) map.add('web', value);
  map.delete('api', 1);
  map.delete('web', 3);
  expect([[...map.get('web')], [...map.get('api')]]).toEqual([[1, 2], []]);
  map.delete('web', 1);
  expect([...map.get('web')]).toEqual([2]);
  map.delete('web', 2);
  expect(map.get('web')).toBe(map.get('api'));
});
