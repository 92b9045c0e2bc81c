import { expect, test } from '@jest/globals';
import { explain } from '../../src/explain/explanation.ts';
import { formatExplanation } from '../../src/explain/format.ts';
import { NEW_STATUS, outcomeOf, statusOf } from '../controller/cycles.ts';
import { FAILED, NO_DOWN_WINDOW, QUEUE, shared, START_MS, total, World } from '../decision/world.ts';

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
  ['a limit', new World(10, { maxReplicas: 12 }).cycle(shared(20)), /added 3 and.*made 40, but maxReplicas is 12/],
  [
    'a shrink',
    new World(10, NO_DOWN_WINDOW).cycle(shared(3)),
    /40% chance to leave, and 4 did\. The draws were coordinated/,
  ],
  ['a full fleet', new World(12, { maxReplicas: 12 }).cycle(shared(20)), /maxReplicas is 12\. Raise maxReplicas/],
  ['headroom', new World(4, { headroom: 'Auto' }).cycle(shared(2)), /includes the spare pods of headroom/],
  ['a load that rounds onto the edge', new World(4).cycle(shared(2.1999)), /55% of capacity, inside the band/],
  ['a load just over the edge', new World(400).cycle(shared(211.57)), /52\.9% of capacity, at the edge of the band/],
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

test("a load on another metric's scale is not called a share of capacity", () => {
  const world = new World(4, { metrics: [{ ...QUEUE, desiredLoad: 1 }] }).cycle(total(2));
  const outcome = outcomeOf(world);
  outcome.snapshot.measurements[0].desiredLoad = 1;
  expect(said(world, statusOf(outcome))).toMatch(/50%, inside the band\..*own aim reads as 50%.*is at 100%/);
});

test('a failing metric is explained though a rival is a problem too', () => {
  const world = new World(4, { metrics: [QUEUE, QUEUE] }).cycle(total(2), FAILED);
  const rival = { reason: 'ConflictingHPA', message: 'Delete it.' };
  const outcome = outcomeOf(world, { result: { kind: 'Blocked', problem: rival } });
  const problem = { reason: 'NoData', message: 'Check its name.' };
  outcome.snapshot.measurements.push({ kind: 'failed', metric: world.settings.metrics[1], desiredLoad: 0.5, problem });
  expect(said(world, statusOf(outcome))).toMatch(/ConflictingHPA: Delete it\. NoData: .*"backlog": Check its name/);
});

test('a fleet at zero has no band', () => {
  const text = said(new World(0).cycle(total(1)));
  expect(text).toContain('Someone else scaled the target to 0');
  expect(text).not.toContain('Chernoff');
});

test('a load inside the band does not hide that half of the pods carry it', () => {
  const world = new World(10).cycle(shared(5));
  const pods = Array.from({ length: 10 }, (_, index) => ({ state: index < 5 ? 'serving' : 'failing' }));
  const text = said(world, statusOf(outcomeOf(world, { snapshot: { target: { pods } } })));
  expect(text).toMatch(/inside the band.*Over the 5 serving, it is 100%/);
  expect(said(world)).not.toContain('Over the');
});
