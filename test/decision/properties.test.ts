import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { settingsAt } from '../../src/api/settings.ts';
import { SETUPS } from './setups.ts';
import { FAILED, NO_DOWN_WINDOW, QUEUE, total, World } from './world.ts';

const number = (min, max) => fc.integer({ min: min * 1000, max: max * 1000 }).map((value) => value / 1000);
const draws = fc.constantFrom('Auto', 'Independent', 'Coordinated');
const policy = fc.record({
  type: fc.constantFrom('Pods', 'Percent'),
  value: fc.integer({ min: 1, max: 200 }),
  periodSeconds: fc.integer({ min: 1, max: 120 }),
});
const rules = fc.record({
  stabilizationWindowSeconds: fc.constantFrom(0, 30),
  selectPolicy: fc.constantFrom('Max', 'Min', 'Disabled'),
  policies: fc.array(policy, { maxLength: 2 }),
});
const spec = fc
  .record({
    minReplicas: fc.integer({ min: 0, max: 20 }),
    maxReplicas: fc.integer({ min: 20, max: 200 }),
    desiredLoad: number(0.05, 3),
    draws,
    fallback: fc.record({ afterSeconds: fc.constant(0), replicas: fc.integer({ min: 1, max: 400 }) }),
    behavior: fc.record({ scaleUp: rules, scaleDown: rules }),
  })
  .map((fields) => ({ ...fields, metrics: [QUEUE] }));
const work = fc.oneof(number(0, 300), fc.constantFrom(0, 0, NaN, -1, Infinity, 1e300, 1e-300));
const replicas = fc.integer({ min: 1, max: 300 });

test.each(SETUPS)('with %s, the count is always whole and within min and max', (name, setup) => {
  const property = fc.property(
    spec,
    replicas,
    fc.array(work, { minLength: 1, maxLength: 25 }),
    fc.nat(),
    (fields, start, works, seed) => {
      const world = new World(start, fields, seed, setup);
      const { minReplicas, maxReplicas } = settingsAt(world.settings, world.nowMs);
      for (const value of works) {
        const { to } = world.cycle(total(value)).last;
        expect(Number.isInteger(to) && to >= minReplicas && to <= maxReplicas).toBe(true);
      }
    },
  );
  fc.assert(property, { seed: name.length, numRuns: 50 });
});

test.each(SETUPS)('with %s, nothing shrinks while a metric is failing', (name, setup) => {
  const property = fc.property(spec, fc.array(work, { minLength: 1, maxLength: 25 }), (fields, works) => {
    const world = new World(20, fields, 1, setup);
    for (const value of works) {
      const { from, to } = world.cycle(total(value), FAILED).last;
      expect(to).toBeGreaterThanOrEqual(from);
    }
  });
  fc.assert(property, { seed: name.length, numRuns: 25 });
});

test.each(SETUPS)('with %s, no period of a policy sees more growth than it allows', (name, setup) => {
  const property = fc.property(policy, fc.array(number(0, 300), { minLength: 1, maxLength: 25 }), (limit, works) => {
    const world = new World(20, { behavior: { scaleUp: { policies: [{ ...limit, type: 'Pods' }] } } }, 1, setup);
    const counts = [20, ...works.map((value) => world.cycle(total(value)).replicas)];
    const cycles = Math.ceil(limit.periodSeconds / 15);
    counts.forEach((count, at) => expect(count - counts[Math.max(0, at - cycles)]).toBeLessThanOrEqual(limit.value));
  });
  fc.assert(property, { seed: name.length, numRuns: 25 });
});

test('coordinated draws never flap under steady demand', () => {
  const band = fc.oneof(
    fc.constant({}),
    fc.record({ delta: number(0.001, 0.3) }),
    fc.record({ maxDelta: number(0.001, 0.4) }),
  );
  const steady = fc.oneof(number(0.001, 8), number(0.001, 400));
  const property = fc.property(replicas, steady, band, fc.nat(), (start, value, limits, seed) => {
    const world = new World(start, { draws: 'Coordinated', band: limits, ...NO_DOWN_WINDOW }, seed);
    const { counts } = world.run(300, total(value));
    // A second step of one pod can follow the first, because δ is tuned to the new count.
    expect(counts.length).toBeLessThanOrEqual(3);
    expect(new Set(counts).size).toBe(counts.length);
    expect(Math.abs(counts.at(-1) - counts[Math.min(1, counts.length - 1)])).toBeLessThanOrEqual(1);
  });
  fc.assert(property, { seed: 3, numRuns: 600 });
});
