import { expect, test } from '@jest/globals';
import { chooseVictims } from '../../src/controller/apply/victims.ts';

const pod = (name, fields) => ({ name, state: 'serving', deletionCost: 'none', ...fields });
const four = ['d', 'c', 'b', 'a'].map((name) => pod(name));
const cpu = new Map(Object.entries({ a: 0.9, b: 0.1, c: 0.2, d: 0.8 }));

const choose = (policy, to, pods, loads) =>
  chooseVictims(policy, { to, proposal: { kind: 'Draw', draw: { acting: [0, 3] } } }, pods, loads).map(
    ({ name }) => name,
  );

test.each([
  ['Idlest takes the least loaded', 'Idlest', 2, four, [cpu], ['b', 'c']],
  ['a pod is as busy as its busiest metric', 'Idlest', 3, four, [cpu, new Map([...cpu, ['b', 2]])], ['c']],
  ['a pod with no sample is not taken for idle', 'Idlest', 3, four, [new Map([['a', 5]])], ['a']],
  ['Idlest follows the draws without per-pod loads', 'Idlest', 2, four, [], ['a', 'd']],
  ['Drawn follows the draws', 'Drawn', 2, four, [cpu], ['a', 'd']],
  ['a limited shrink marks only as many as go', 'Drawn', 3, four, [], ['a']],
  [
    'pods that are not serving go first, unmarked',
    'Idlest',
    3,
    [...four, pod('e', { state: 'starting' })],
    [cpu],
    ['b'],
  ],
  ["someone else's cost is left alone", 'Idlest', 1, [pod('a'), pod('b', { deletionCost: 'theirs' })], [cpu], ['a']],
  ['Any marks nothing', 'Any', 2, four, [cpu], []],
  ['there is nothing to choose on the way to zero', 'Idlest', 0, four, [cpu], []],
])('%s', (_, policy, to, pods, loads, victims) => {
  expect(choose(policy, to, pods, loads)).toEqual(victims);
});
