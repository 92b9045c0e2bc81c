import { describe, expect, test } from '@jest/globals';
import { conditionOf } from '../../src/api/status.ts';
import { report } from '../../src/controller/report/report.ts';
import { isRefreshDue } from '../../src/controller/report/status-timing.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { shared, World } from '../decision/world.ts';
import { NEW_STATUS, outcomeOf } from './cycles.ts';

/** A scaler of 10 pods that never changes their count, and the statuses that it stores. */
class Reporter {
  writes = 0;
  state = { cycles: 0, status: NEW_STATUS };

  constructor(periodSeconds) {
    const behavior = { scaleUp: { stabilizationWindowSeconds: 3600 }, scaleDown: { stabilizationWindowSeconds: 3600 } };
    this.world = new World(10, { periodSeconds, behavior });
    this.scaler = { key: 'shop/web', generation: 1, parsed: { kind: 'valid', spec: this.world.settings } };
  }

  report(outcome) {
    const add = () => {
      this.writes++;
      this.scaler.status = this.state.status;
    };
    const context = {
      cache: { scalers: { get: () => this.scaler } },
      crd: { storable: (status) => status },
      statuses: { queue: { add } },
      events: { record() {} },
      log: { isLevelEnabled: () => false, info() {}, warn() {} },
    };
    report(context, this.scaler, this.state, outcome);
    this.state.cycles++;
    return this;
  }

  run(cycles, loadAt) {
    for (let cycle = 0; cycle < cycles; cycle++) this.report(outcomeOf(this.world.cycle(shared(10 * loadAt(cycle)))));
    return this;
  }

  get reason() {
    return conditionOf(this.scaler.status, 'Ready').reason;
  }
}

/** Loads around a mean, each the average of the last few of a bell-shaped noise. */
function noisy(mean, deviation, averaged = 1) {
  const random = seededRandom(1);
  const draw = () => mean + deviation * 2 * (random() + random() + random() - 1.5);
  const recent = Array.from({ length: averaged }, draw);
  return () => {
    recent.splice(0, 1);
    recent.push(draw());
    return Math.max(0, recent.reduce((sum, load) => sum + load) / averaged);
  };
}

describe.each([1, 2, 15])('with a period of %d s', (period) => {
  const minute = 60 / period;

  test.each([
    ['no noise', 0, 1],
    ['noise that is rarely outside the band', 0.025, 1],
    ['noise that is mostly outside it', 0.15, 1],
    ['noise that lasts for some cycles', 0.15, 6],
  ])('a steady scaler with %s writes once a minute at most', (_, deviation, averaged) => {
    const loads = noisy(0.5, deviation, Math.ceil(averaged / period));
    const scaler = new Reporter(period).run(5 * minute, loads);
    const before = scaler.writes;
    const writes = scaler.run(20 * minute, loads).writes - before;
    expect(writes).toBeLessThanOrEqual(20);
    expect(writes).toBeGreaterThanOrEqual(17);
  });

  test('a lasting reason to hold shows within a few cycles, and so does its end', () => {
    const scaler = new Reporter(period).run(minute, () => 0.46);
    expect(scaler.run(4, () => 0.44).reason).toBe('ScaleDownStabilized');
    expect(scaler.run(6, () => 0.46).reason).toBe('InBand');
  });

  test('a lasting move of the load shows in four cycles, through noise', () => {
    const scaler = new Reporter(period).run(5 * minute, noisy(0.5, 0.1));
    expect(scaler.run(4, noisy(1.5, 0.1)).scaler.status.load).toBeGreaterThan(1);
  });

  test.each([
    ['a count', (scaler) => scaler.world.counts.push(12) && scaler.run(1, () => 0.6)],
    ['a spec', (scaler) => scaler.scaler.generation++ && scaler.run(1, () => 0.5)],
    ['a problem', (scaler) => scaler.report({ kind: 'undecided', problem: { reason: 'CacheStale', message: '' } })],
  ])('%s that is new is written at once', (_, change) => {
    const scaler = new Reporter(period).run(minute, noisy(0.5, 0.1));
    while (isRefreshDue(scaler.scaler.key, scaler.state.cycles, period)) scaler.run(1, () => 0.5);
    const before = scaler.writes;
    expect(change(scaler).writes).toBe(before + 1);
  });
});

test('the turns to write are spread over the scalers', () => {
  const keys = Array.from({ length: 400 }, (_, index) => `shop/web-${index}`);
  for (const cycle of [0, 1, 2, 3]) {
    expect(Math.abs(keys.filter((key) => isRefreshDue(key, cycle, 15)).length - 100)).toBeLessThan(35);
  }
});
