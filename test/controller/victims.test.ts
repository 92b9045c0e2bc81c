import { expect, test } from '@jest/globals';
import { chooseVictims } from '../../src/controller/apply/victims.ts';

const pod = (name, fields) => ({ name, state: 'serving', deletionCost: 'none', ...fields });
const four = ['d', 'c', 'b', 'a'].map((name) => pod(name));
const loads = (byName) => new Map(Object.entries(byName));
const cpu = loads({ a: 0.9, b: 0.1, c: 0.2, d: 0.8 });

const choose = (policy, to, pods, loads) =>
  chooseVictims(policy, { to, proposal: { kind: 'Draw', draw: { acting: [0, 3] } } }, pods, loads).map(
    ({ name }) => name,
  );

test.each([
  ['Idlest takes the least loaded', 'Idlest', 2, four, [cpu], ['b', 'c']],
  ['a pod is as busy as its busiest metric', 'Idlest', 3, four, [cpu, new Map([...cpu, ['b', 2]])], ['c']],
  ['a pod with no sample is not taken for idle', 'Idlest', 3, four, [loads({ a: 1, b: 5 })], ['a']],
  ['Idlest marks none without per-pod loads', 'Idlest', 2, four, [], []],
  [
    'a pod that is barely idler is left to Kubernetes',
    'Idlest',
    3,
    four,
    [loads({ a: 0.61, b: 0.8, c: 0.8, d: 0.8 })],
    [],
  ],
  ['so is one of an idle fleet', 'Idlest', 3, four, [loads({ a: 0.01, b: 0.1, c: 0.1, d: 0.1 })], []],
  ['only the clearly idler pods are marked', 'Idlest', 2, four, [loads({ a: 0.59, b: 0.79, c: 0.8, d: 0.8 })], ['a']],
  [
    "the user's first choice goes in place of ours",
    'Idlest',
    3,
    [...four.slice(1), pod('d', { deletionCost: 'first' })],
    [cpu],
    [],
  ],
  ['and in place of a drawn pod', 'Drawn', 3, [...four.slice(1), pod('d', { deletionCost: 'first' })], [cpu], []],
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
  [
    "someone else's cost is left alone",
    'Idlest',
    2,
    [pod('a'), pod('b', { deletionCost: 'theirs' }), pod('c')],
    [cpu],
    ['c'],
  ],
  ['Any marks nothing', 'Any', 2, four, [cpu], []],
  ['there is nothing to choose on the way to zero', 'Idlest', 0, four, [cpu], []],
])('%s', (_, policy, to, pods, loads, victims) => {
  expect(choose(policy, to, pods, loads)).toEqual(victims);
});

test('a pod with no load at all is the idlest, and nothing is marked for a change that no draw made', () => {
  expect(choose('Idlest', 3, four, [loads({ a: 1, b: 0, c: 1, d: 1 })])).toEqual(['b']);
  expect(chooseVictims('Drawn', { to: 2, proposal: { kind: 'Clamp' } }, four, [])).toEqual([]);
});

test('Drawn marks nothing on the way to zero, and no pod that has a cost of its own', () => {
  expect(choose('Drawn', 0, four, [])).toEqual([]);
  expect(choose('Drawn', 2, [...four.slice(0, 3), pod('a', { deletionCost: 'theirs' })], [])).toEqual(['d']);
});

test('the draws number the pods by name, in whatever order they are listed', () => {
  const shuffled = ['c', 'a', 'd', 'b'].map((name) => pod(name));
  expect(choose('Drawn', 2, shuffled, [])).toEqual(['a', 'd']);
});
