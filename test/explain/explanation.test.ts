import { expect, test } from '@jest/globals';
import { explain } from '../../src/explain/explanation.ts';
import { formatExplanation } from '../../src/explain/format.ts';
import { NEW_STATUS, outcomeOf, statusOf } from '../controller/cycles.ts';
import { NO_DOWN_WINDOW, shared, START_MS, World } from '../depas/world.ts';

function said(world, status = statusOf(outcomeOf(world)), generation = 1) {
  const scaler = { metadata: { namespace: 'shop', name: 'web', generation }, spec: world.settings, status };
  return formatExplanation(explain(scaler, START_MS + 180_000)).replace(/\n +/g, ' ');
}

test('a large growth is told with the load, the tuned band and the coins', () => {
  const world = new World(400).cycle(shared(260));
  const text = said(world);
  expect(text).toContain('65% of capacity, above the band');
  expect(text).toContain("47.11% to 52.89%: the desired load of 50% ± δ = 2.89%. δ is the Chernoff tuner's answer");
  expect(text).toContain(`3 min ago: 400 → ${world.replicas}.`);
  expect(text).toContain(`each pod had a 30% chance to add one, and ${world.replicas - 400} did. Independent draws`);
});

test.each([
  [
    'a limit',
    new World(10, { maxReplicas: 12 }).cycle(shared(20)),
    /added 3 and.*made 40, but maxReplicas held it to 12/,
  ],
  [
    'a shrink',
    new World(10, NO_DOWN_WINDOW).cycle(shared(3)),
    /40% chance to leave, and 4 did\. The draws were coordinated/,
  ],
  ['a window', new World(10).cycle(shared(1)), /has not been for 300 s.*stabilizationWindowSeconds/],
  ['a fleet too small to tune', new World(4).cycle(shared(2)), /HPA's 10% tolerance.*no solution for a fleet of 4/],
  ['a fixed band', new World(4, { band: { delta: 0.2 } }).cycle(shared(2)), /30% to 70%.*fixed by band\.delta/],
])('%s is explained', (_, world, words) => {
  expect(said(world)).toMatch(words);
});

test('a scaler or an edit that no operator has seen says so', () => {
  const world = new World(4).cycle(shared(2));
  expect(said(world, NEW_STATUS)).toContain('No operator has seen this scaler');
  expect(said(world, undefined, 2)).toContain('No operator has seen the latest change');
});

test('a problem is listed once, and its text cannot drive the terminal', () => {
  const problem = { reason: 'InvalidQuery', message: 'bad \u001b[2Jquery' };
  const text = said(new World(4), statusOf({ kind: 'undecided', problem }));
  expect(text.match(/InvalidQuery: bad \[2Jquery/g)).toHaveLength(1);
  expect(text).not.toContain('\u001b');
});
