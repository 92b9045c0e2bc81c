/** Seeded fleets on a fake clock, run through the real rounds, smoothing and decision. Only the HTTP is left out. */
import { afterEach, beforeEach, describe, expect, jest, test } from '@jest/globals';
import { callsForChange } from '../../src/controller/decide/step.ts';
import { afterWrite } from '../../src/controller/state/memory.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { SourceError } from '../../src/metrics/failure.ts';
import { readScrape } from '../../src/metrics/scrape/source.ts';
import { NO_DOWN_WINDOW, settingsOf, START_MS } from '../decision/world.ts';
import { decidedOn } from './cycles.ts';

beforeEach(() => jest.useFakeTimers({ now: START_MS }));
afterEach(() => jest.useRealTimers());

jest.setTimeout(300_000);

const CAPACITY = 10;
/** What one pod has at the desired load. */
const AIM = 5;
const TOO_SLOW = new SourceError('SourceTimeout', 'Too slow.');
const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

class Fleet {
  reads = 0;
  pods = [];

  /** `work` is in pods at the desired load. `weightOf` shares it out, and `reportOf` adds noise or faults. */
  constructor({ replicas, seed = 1, kind = 'Gauge', weightOf = () => 1, reportOf = (mean) => mean, ...spec }) {
    const scrape = { port: 80, metric: { name: 'work' }, capacity: CAPACITY };
    this.fields = { maxReplicas: 20_000, metrics: [{ type: 'Scrape', scrape }], seed, ...spec };
    this.settings = settingsOf(this.fields);
    Object.assign(this, { random: seededRandom(seed), work: replicas, counts: [], kind, weightOf, reportOf });
    this.resize(replicas);
  }

  resize(replicas) {
    this.counts.push(replicas);
    this.pods.length = Math.min(this.pods.length, replicas);
    while (this.pods.length < replicas) {
      const network = { index: this.pods.length, weight: this.weightOf(this.random), count: 0, atMs: Date.now() };
      this.pods.push({ name: `${this.counts.length}-${network.index}`, state: 'serving', sinceMs: 0, network });
    }
    this.weights = this.pods.reduce((sum, { network }) => sum + network.weight, 0);
  }

  meanOf = (pod) => (AIM * this.work * pod.weight) / this.weights;

  pass(ms) {
    for (const { network } of this.pods) network.count += (this.meanOf(network) * ms) / 1000;
  }

  readPod = async (pod) => {
    this.reads++;
    if (this.passedMs < Date.now()) this.pass(Date.now() - this.passedMs);
    this.passedMs = Date.now();
    const value = this.reportOf(this.kind === 'Gauge' ? this.meanOf(pod) : pod.count, pod, this.random);
    return typeof value === 'number' ? { value, kind: this.kind, atMs: performance.now() } : value;
  };

  async cycle() {
    const { fields, settings, pods, memory, readPod, random } = this;
    const startMs = Date.now();
    const request = {
      pods,
      periodMs: settings.periodSeconds * 1000,
      timeoutMs: 5000,
      state: memory?.sourceStates[0].state,
    };
    const choose = (reading) => decidedOn(fields, pods, [reading], { memory, nowMs: Date.now() });
    const reading = await settled(readScrape(settings.metrics[0].scrape, request, readPod, random));
    let choice = choose(reading);
    if (reading.readRest && callsForChange(settings, choice.decision))
      choice = choose(await settled(reading.readRest()));
    const { from, to } = (this.decision = choice.decision);
    [this.measured] = choice.snapshot.measurements;
    [this.need] = choice.snapshot.needs;
    this.memory = to === from ? choice.memory : afterWrite(choice.memory, choice.decision, Date.now());
    if (to !== from) this.resize(to);
    jest.advanceTimersByTime(Math.max(1, startMs + settings.periodSeconds * 1000 - Date.now()));
  }

  async run(cycles, work = this.work) {
    this.work = work;
    for (let cycle = 0; cycle < cycles; cycle++) await this.cycle();
    return this;
  }

  get isInBand() {
    return Math.abs(this.work / this.pods.length - 1) <= this.decision.band.epsilon;
  }
}

/** Moves the clock only when the work waits for it. */
async function settled(promise) {
  let result;
  void promise.then((value) => (result = value));
  while (result === undefined) {
    await null;
    if (jest.getTimerCount() > 0) jest.advanceTimersToNextTimer();
  }
  return result;
}

describe('a small fleet', () => {
  test.each(['Gauge', 'Counter'])('follows a %s to the count that it asks for, and no further', async (kind) => {
    const fleet = await new Fleet({ replicas: 4, kind, periodSeconds: 1, ...NO_DOWN_WINDOW }).run(20);
    await fleet.run(1, 12);
    expect(fleet.pods.length).toBeGreaterThan(4);
    await fleet.run(30);
    expect([Math.max(...fleet.counts), fleet.isInBand]).toEqual([fleet.pods.length, true]);
    expect(fleet.pods.length).toBeLessThanOrEqual(12);
    await fleet.run(30, 3);
    expect([Math.min(...fleet.counts), fleet.pods.length]).toEqual([3, 3]);
  });

  test('has a rate in its first cycle, and waits for more readings before it acts', async () => {
    const fleet = await new Fleet({ replicas: 4, kind: 'Counter' }).run(1, 8);
    expect(fleet.need.measured).toBeCloseTo(8);
    expect(fleet.decision.proposal).toMatchObject({ kind: 'Hold', doubt: 'FewReadings' });
    expect((await fleet.run(1)).counts).toEqual([4, 8]);
  });

  test.each([
    ['does not answer', () => TOO_SLOW],
    ['has a value of NaN', () => NaN],
    ['has restarted', (count, pod) => (pod.count = 0)],
  ])('a pod that %s lacks one sample, and holds its place', async (_, fault) => {
    const fleet = await new Fleet({ replicas: 4, kind: 'Counter', ...NO_DOWN_WINDOW }).run(3);
    fleet.reportOf = (count, pod) => (pod.index === 0 ? fault(count, pod) : count);
    expect((await fleet.run(1)).measured.evidence.podsWithoutSample).toBe(1);
    fleet.reportOf = (count) => count;
    expect((await fleet.run(1)).measured.evidence.podsWithoutSample).toBe(0);
    expect(fleet.counts).toEqual([4]);
  });

  test('at a period of 1 s, reports a pod that stays silent, and not one that is late now and then', async () => {
    const fleet = await new Fleet({ replicas: 3, periodSeconds: 1, ...NO_DOWN_WINDOW }).run(20);
    const reported = [];
    for (let cycle = 0; cycle < 60; cycle++) {
      const isLate = cycle % 5 === 0 || cycle >= 50;
      fleet.reportOf = (mean, pod) => (isLate && pod.index === 1 ? TOO_SLOW : mean);
      reported.push((await fleet.run(1)).measured.evidence.podsWithoutSample);
      if (cycle < 50) expect(fleet.measured.usage.value).toBeLessThan(1.01 * AIM);
    }
    expect([Math.max(...reported.slice(0, 50)), reported.at(-1), fleet.counts]).toEqual([0, 1, [3]]);
    expect(fleet.measured.note).toBe(`Too slow. One such pod is ${fleet.pods[1].name}.`);
  });
});

describe('a counter that keeps falling', () => {
  const FALLING = {
    'is a level': (_, pod, random) => Math.round(AIM + 2 * normal(random)),
    'differs for each of four processes': (count, pod, random) => count / 4 + 5000 * Math.floor(4 * random()),
  };

  test.each(Object.keys(FALLING))('because it %s has failed, and moves no fleet', async (cause) => {
    for (const seed of seeds(5)) {
      const fleet = await new Fleet({ replicas: 10, seed, kind: 'Counter', reportOf: FALLING[cause] }).run(40);
      expect([fleet.counts, fleet.measured.kind]).toEqual([[10], 'failed']);
      expect(fleet.measured.problem.message).toMatch('kind: Gauge');
      fleet.reportOf = (count) => count;
      expect((await fleet.run(25)).measured.kind).toBe('measured');
    }
  });

  test('is not one whose containers keep restarting, nor one that every pod resets once', async () => {
    const fleet = await new Fleet({ replicas: 4, kind: 'Counter' }).run(20);
    for (let reset = 0; reset < 6; reset++) {
      for (const pod of fleet.pods) {
        pod.network.count = -AIM * 14;
        if (reset > 0) pod.startedMs = Date.now();
      }
      expect((await fleet.run(2)).measured.kind).toBe('measured');
    }
  });
});

describe('with valueIs: Total', () => {
  const scrape = { port: 80, metric: { name: 'work' }, capacity: CAPACITY, valueIs: 'Total' };
  const metrics = [{ type: 'Scrape', scrape }];

  test.each([
    ['every pod reports it', () => 4 * AIM],
    ['only one pod has looked', (_, { index }) => (index === 0 ? 4 * AIM : 0)],
    ['only one pod answers', (_, { index }) => (index === 0 ? 4 * AIM : TOO_SLOW)],
  ])('a backlog for 4 pods gives 4 if %s', async (_, reportOf) => {
    const fleet = await new Fleet({ replicas: 2, metrics, reportOf }).run(30);
    expect([fleet.counts, fleet.measured.problem]).toEqual([[2, 4], undefined]);
  });

  test('the metric fails if no pod answers', async () => {
    const fleet = await new Fleet({ replicas: 2, metrics, reportOf: () => TOO_SLOW, ...NO_DOWN_WINDOW }).run(3);
    expect([fleet.counts, fleet.measured.problem.reason]).toEqual([[2], 'SourceTimeout']);
  });
});

test('a counter that is absent, and may be, lets an idle fleet shrink', async () => {
  const metrics = [{ type: 'Scrape', scrape: { port: 80, metric: { name: 'work' }, capacity: 1, kind: 'Counter' } }];
  const reportOf = () => ({ value: 0, kind: 'Absent', atMs: performance.now() });
  expect((await new Fleet({ replicas: 4, metrics, reportOf, ...NO_DOWN_WINDOW }).run(3)).counts).toEqual([4, 1]);
});

test('a deleted pod on a lost node is not read', async () => {
  const fleet = new Fleet({ replicas: 3 });
  Object.assign(fleet.pods[2], { state: 'draining', cause: 'NodeLost' });
  expect((await fleet.run(1)).reads).toBe(2);
});

describe('a noisy gauge', () => {
  /** Requests in flight: Poisson, with each staying for `holdSeconds` on average. */
  const inFlight = (holdSeconds) => (mean, pod, random) => {
    const stays = Math.exp(-(Date.now() - pod.atMs) / 1000 / holdSeconds) * Number(pod.held !== undefined);
    let held = 0;
    for (let request = 0; request < (pod.held ?? 0); request++) held += Number(random() < stays);
    for (let product = random(); product > Math.exp(-mean * (1 - stays)); product *= random()) held++;
    return Object.assign(pod, { held, atMs: Date.now() }).held;
  };

  test.each([
    [4, 1, 0.2],
    [4, 2, 0.2],
    [20, 1, 3],
    [10, 2, 3],
  ])(
    'does not ratchet %d pods up at a period of %d s, with requests of %d s',
    async (replicas, periodSeconds, hold) => {
      const sizes = [];
      for (const seed of seeds(2)) {
        const fleet = new Fleet({ replicas, seed, periodSeconds, reportOf: inFlight(hold) });
        for (let minute = 0; minute < 15; minute++) sizes.push((await fleet.run(60 / periodSeconds)).pods.length);
      }
      expect(sizes.reduce((sum, size) => sum + size) / sizes.length).toBeLessThan(1.05 * replicas);
    },
  );

  test('is followed within seconds when it triples, and back down after', async () => {
    for (const seed of seeds(2)) {
      const fleet = await new Fleet({ replicas: 10, seed, periodSeconds: 1, reportOf: inFlight(0.2) }).run(200);
      expect((await fleet.run(3, 30)).pods.length).toBeGreaterThan(15);
      await fleet.run(200);
      expect(Math.max(...fleet.counts)).toBeGreaterThanOrEqual(27);
      expect(Math.max(...fleet.counts)).toBeLessThanOrEqual(34);
      expect((await fleet.run(700, 10)).pods.length).toBeLessThanOrEqual(11);
    }
  });

  test('does not take bursts that come every minute for noise', async () => {
    const fleet = new Fleet({ replicas: 10, periodSeconds: 1, reportOf: inFlight(0.2), ...NO_DOWN_WINDOW });
    for (let minute = 0; minute < 5; minute++) {
      await fleet.run(45, 10);
      expect((await fleet.run(15, 40)).pods.length).toBeGreaterThanOrEqual(34);
    }
  });
});

describe('a large fleet with uneven loads', () => {
  const SPREADS = {
    'a spread of half the mean': (random) => Math.exp(0.47 * normal(random)),
    'one pod in 50 at four times the rest': (random) => (random() < 0.02 ? 3.9 : 1),
  };
  const cases = Object.keys(SPREADS).flatMap((spread) => ['Gauge', 'Counter'].map((kind) => [spread, kind]));

  test.each(cases)('with %s, a %s costs at most twice the reads of a tenth of the pods', async (spread, kind) => {
    const reads = [];
    for (const replicas of [200, 2000]) {
      const fleet = await new Fleet({ replicas, kind, weightOf: SPREADS[spread] }).run(20);
      fleet.reads = 0;
      reads.push((await fleet.run(200)).reads);
      expect(fleet.counts).toEqual([replicas]);
    }
    expect(reads[1]).toBeLessThanOrEqual(2 * reads[0]);
  });

  test('a decision on a step lands in the band at least P0 of the time', async () => {
    let misses = 0;
    const trials = seeds(200);
    for (const seed of trials) {
      const [spread, kind] = cases[seed % cases.length];
      const fleet = await new Fleet({ replicas: 1000, seed, kind, weightOf: SPREADS[spread], ...NO_DOWN_WINDOW }).run(
        8,
      );
      const factor = (1.4 + fleet.random()) ** (fleet.random() < 0.5 ? 1 : -1);
      await fleet.run(1, 1000 * factor);
      misses += Number(!fleet.isInBand);
    }
    expect(misses).toBeLessThanOrEqual(0.01 * trials.length);
  });

  test.each(cases)(
    'with %s, a %s that is off by less than a sample can show is still corrected',
    async (spread, kind) => {
      const fleet = await new Fleet({ replicas: 2000, kind, weightOf: SPREADS[spread] }).run(20);
      expect((await fleet.run(30, 2120)).isInBand).toBe(true);
    },
  );

  test.each(['Gauge', 'Counter'])('pods that do not answer have their true share in a sample of a %s', async (kind) => {
    const reportOf = (value, pod) => (pod.index % 5 === 0 ? TOO_SLOW : value);
    const fleet = new Fleet({ replicas: 2000, minReplicas: 2000, kind, reportOf });
    let missing = 0;
    for (let cycle = 0; cycle < 20; cycle++) missing += (await fleet.run(1, 1000)).measured.evidence.podsWithoutSample;
    expect(missing / 20 / 2000).toBeCloseTo(0.2, 1);
  });

  test('a value that overflows leaves the doubt a number', async () => {
    const fleet = new Fleet({ replicas: 300, reportOf: (mean, pod) => (pod.index % 50 === 0 ? Infinity : mean) });
    expect((await fleet.run(2)).need.high).toBeGreaterThanOrEqual(300);
  });

  test("the sample's error counts as doubt, and holds the truth at least P0 of the time", async () => {
    const fleet = new Fleet({ replicas: 2000, minReplicas: 2000, weightOf: SPREADS['a spread of half the mean'] });
    let misses = 0;
    for (let trial = 0; trial < 400; trial++) {
      fleet.memory = undefined;
      const { measured, need } = await fleet.run(1, 1000);
      expect(measured.podsSampled).toBe(200);
      misses += Number(need.low > 1000 || need.high < 1000);
    }
    expect(misses).toBeLessThanOrEqual(4);
  });
});
