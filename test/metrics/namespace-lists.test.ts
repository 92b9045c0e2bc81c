import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { NamespaceLists } from '../../src/metrics/resource/namespace-lists.ts';
import { selectorOf } from './fixtures.ts';

let sent;
let lists;
beforeEach(() => {
  jest.useFakeTimers();
  sent = [];
  lists = new NamespaceLists(async (namespace, selector) => ({ size: sent.push(`${namespace}: ${selector}`) }));
});
afterEach(() => void jest.useRealTimers());

/** The app "slow" has a period of 3 s, and the others of 1 s. */
function ask(app, namespace = 'shop') {
  const nextReadMs = performance.now() + (app === 'slow' ? 3000 : 1000);
  return lists.get({ namespace, selector: selectorOf(`app=${app}`), nextReadMs });
}

/** One second, in which the apps ask 30 ms apart. Returns the lists that were sent. */
async function round(...apps) {
  sent = [];
  for (const app of apps) {
    void ask(app);
    await jest.advanceTimersByTimeAsync(30);
  }
  await jest.advanceTimersByTimeAsync(1000 - 30 * apps.length);
  return sent;
}

test('a lone scaler asks for its own pods, anew in each cycle', async () => {
  expect(await round('a')).toEqual(['shop: app=a']);
  expect(await round('a')).toEqual(['shop: app=a']);
});

test('scalers that ask at once share a list from their first cycle, within their namespace', async () => {
  const asked = [ask('a'), ask('b'), ask('a', 'bank')];
  await jest.advanceTimersByTimeAsync(30);
  expect(await Promise.all(asked)).toEqual([{ size: 1 }, { size: 1 }, { size: 2 }]);
  expect(sent).toEqual(['shop: app in (a,b)', 'bank: app=a']);
});

test('scalers that ask in slices share a list from their second cycle, in any order', async () => {
  expect(await round('a', 'b', 'c')).toHaveLength(3);
  expect(await round('c', 'a', 'b')).toEqual(['shop: app in (a,b,c)']);
});

test('a newcomer gets a list of its own, and then joins the others', async () => {
  await round('a', 'b');
  expect(await round('a', 'b', 'c')).toEqual(['shop: app in (a,b)', 'shop: app=c']);
  expect(await round('a', 'b', 'c')).toEqual(['shop: app in (a,b,c)']);
});

test('the pods of a scaler that has gone are soon no longer fetched', async () => {
  await round('a', 'b');
  for (let second = 0; second < 11; second++) await round('a');
  expect(await round('a')).toEqual(['shop: app=a']);
});

test("a quick scaler fetches a slow one's pods only when the slow one is due", async () => {
  await round('quick', 'slow');
  for (let time = 0; time < 2; time++) {
    expect([await round('quick'), await round('quick')]).toEqual([['shop: app=quick'], ['shop: app=quick']]);
    expect(await round('quick', 'slow')).toEqual(['shop: app in (quick,slow)']);
  }
});

test('a list that hangs is not joined in the next cycle', async () => {
  lists = new NamespaceLists(() => new Promise(() => sent.push('hanging')));
  await round('a');
  expect(await round('a')).toEqual(['hanging']);
});

const answering = (sizeFor) =>
  new NamespaceLists(async (_, selector) => ({ size: sent.push(selector) && sizeFor(selector) }));

test('where a merged list is empty and single ones are not, the namespace goes without for ten minutes', async () => {
  lists = answering((selector) => (selector.includes(' in ') ? 0 : 40));
  const asked = [ask('a'), ask('b'), ask('b')];
  expect(await round()).toEqual(['app in (a,b)', 'app=a', 'app=b']);
  expect(await Promise.all(asked)).toEqual(Array(3).fill({ size: 40 }));
  for (let second = 1; second < 600; second++) expect(await round('a', 'b')).toEqual(['app=a', 'app=b']);
  expect([...(await round('a', 'b')), ...(await round('a', 'b'))]).toContain('app in (a,b)');
});

test('a merged list that fails is tried for one selector, and for the others only if that works', async () => {
  let isDown = true;
  lists = answering((selector) => {
    if (isDown || selector.includes(' in ')) throw new Error('HTTP 500');
    return 40;
  });
  const outcomes = () => Promise.all(['a', 'b', 'c'].map((app) => ask(app).catch(() => 'failed')));
  const refused = outcomes();
  expect(await round()).toEqual(['app in (a,b,c)', 'app=a']);
  expect(await refused).toEqual(Array(3).fill('failed'));
  isDown = false;
  const served = outcomes();
  expect(await round()).toEqual(['app in (a,b,c)', 'app=a', 'app=b', 'app=c']);
  expect(await served).toEqual(Array(3).fill({ size: 40 }));
  expect(await round('a', 'b')).toEqual(['app=a', 'app=b']);
});

test('a server that has no samples yet does not end the merging, and a lone scaler does not ask it twice', async () => {
  let size = 0;
  lists = answering(() => size);
  expect(await round('a', 'b')).toEqual(['app=a', 'app=b']);
  expect(await round('a', 'b')).toEqual(['app in (a,b)', 'app=a', 'app=b']);
  size = 1;
  expect(await round('a', 'b')).toEqual(['app in (a,b)']);
});
