/** A fleet on paper, run through the real demand and decision code. The defaults are those that ship. */
import { settingsAt } from '../../src/api/settings.ts';
import { scalerSpec } from '../../src/api/spec.ts';
import { decide } from '../../src/decision/decide.ts';
import { evidenceOf, withPast } from '../../src/decision/evidence/evidence-of.ts';
import { EMPTY_HISTORY, recordChange } from '../../src/decision/history.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { demandOf } from '../../src/library/demand.ts';

export const START_MS = Date.UTC(2030, 0, 1);
/** The mutation tester repeats the tests hundreds of times, so it takes fewer. */
export const SEEDS = Array.from({ length: process.env.STRYKER_MUTATOR_WORKER ? 1 : 50 }, (_, seed) => seed);
export const NO_DOWN_WINDOW = { behavior: { scaleDown: { stabilizationWindowSeconds: 0 } } };
export const QUEUE = { type: 'External', external: { metric: { name: 'backlog' }, capacity: 1 } };
export const FAILED = () => undefined;

export function settingsOf(spec = {}) {
  return scalerSpec.parse({ scaleTargetRef: { name: 'web' }, maxReplicas: 2000, desiredLoad: 0.5, ...spec });
}

/** `count` pods at this load, or with no sample if it is undefined. Times are seconds before the cycle. */
export function pods(
  count,
  load,
  { state = 'serving', age = 3600, ready = age, sampleAge = 0, window = 0, writtenOff, partial, cause } = {},
) {
  return Array.from({ length: count }, () => ({
    load,
    state,
    age,
    ready,
    sampleAge,
    window,
    writtenOff,
    partial,
    cause,
  }));
}

/** A metric is a function from the replica count to what it reads: pods, `{total}`, `{average}` or undefined. */
export const shared = (work) => (replicas) => pods(replicas, work / replicas);
export const total = (value) => (replicas) => ({ total: value, pods: pods(replicas, 0) });

function factsFrom(reading, replicas, nowMs) {
  const members = Array.isArray(reading) ? reading : reading.pods;
  const sample = ({ load, sampleAge = 0, window = 0, partial }) =>
    load === undefined ? undefined : { load, timeMs: nowMs - sampleAge * 1000, windowMs: window * 1000, partial };
  const fleet = {
    replicas,
    unseenPods: reading.unseenPods ?? 0,
    lastRemovalMs: nowMs - (reading.lastRemoval ?? Infinity) * 1000,
    removalsMs: reading.removals?.map((secondsAgo) => nowMs - secondsAgo * 1000),
    absentPods: reading.absentPods,
    fewestServing: reading.lows?.map(([pods, secondsAgo]) => ({ pods, untilMs: nowMs - secondsAgo * 1000 })),
    wokeMs: reading.woke === undefined ? undefined : nowMs - reading.woke * 1000,
    pods: members.map(({ state, age, ready, writtenOff, cause }) => ({
      state,
      cause,
      writtenOff,
      startedMs: nowMs - age * 1000,
      sinceMs: nowMs - ready * 1000,
    })),
  };
  const kind = 'total' in reading ? 'total' : 'average';
  const metric =
    kind in reading
      ? {
          kind,
          sample: sample({ ...reading, load: reading[kind] }),
          parts: reading.parts?.map(sample),
          partial: reading.partial,
        }
      : {
          kind: 'perPod',
          isCpu: reading.isCpu ?? true,
          isMemory: reading.isMemory,
          mostLoad: reading.mostLoad,
          samples: members.map(sample),
        };
  return { metric, fleet };
}

/** The evidence in pods, as the library gives it. */
export function demandFrom(reading, replicas, settings, nowMs = START_MS) {
  const { metric, fleet } = factsFrom(reading, replicas, nowMs);
  return demandOf(metric, { ...fleet, lows: fleet.fewestServing }, { ...settings, idleLoad: reading.idleLoad }, nowMs);
}

export class World {
  nowMs = START_MS;
  ownsZero = false;
  unsafeRemovalOrder = false;

  levels = [];

  /** `setup` is one of those in setups.ts. */
  constructor(replicas, spec = {}, seed = 1, setup = {}) {
    this.settings = settingsOf({ ...spec, ...setup.spec });
    this.history = { ...EMPTY_HISTORY, ...setup.learnt };
    this.averageOverMs = setup.averageOverMs;
    this.random = seededRandom(seed);
    this.counts = [replicas];
  }

  get replicas() {
    return this.counts.at(-1);
  }

  /** Why the last cycle held, if it did. */
  get reason() {
    return this.last.proposal.reason;
  }

  evidenceFrom(reading, settings, index) {
    const { replicas, nowMs, averageOverMs } = this;
    const { metric, fleet } = factsFrom(reading, replicas, nowMs);
    const { idleLoad, desiredLoad = settings.desiredLoad } = reading;
    const own = { key: String(index), idleLoad, desiredLoad, hasOwnDesiredLoad: reading.desiredLoad !== undefined };
    const now = evidenceOf(metric, fleet, { ...settings, ...own }, nowMs);
    if (now.kind !== 'measured') return now;
    const { evidence, levels } = withPast(now, { ...metric, averageOverMs }, this.levels[index] ?? [], settings, nowMs);
    this.levels[index] = levels;
    return evidence;
  }

  cycle(...metrics) {
    const { replicas, nowMs, ownsZero, unsafeRemovalOrder } = this;
    const settings = settingsAt(this.settings, nowMs);
    const measured = metrics
      .map((metric) => metric(replicas, (nowMs - START_MS) / 1000))
      .map((reading, index) => reading && this.evidenceFrom(reading, settings, index))
      .filter((evidence) => evidence?.kind === 'measured');
    const failedMetrics = metrics.length - measured.length;
    this.seen = { nowMs, replicas, metrics: measured, failedMetrics, unsafeRemovalOrder, ownsZero };
    const { decision, history, needs } = decide(settings, this.seen, this.history, this.random);
    this.needs = needs;
    const { from, to, proposal } = decision;
    this.history = to === from ? history : recordChange(history, { timeMs: nowMs, from, to }, proposal.kind === 'Draw');
    if (to !== from) {
      this.counts.push(to);
      this.ownsZero = to === 0;
    }
    this.last = decision;
    this.nowMs += settings.periodSeconds * 1000;
    return this;
  }

  run(seconds, ...metrics) {
    for (const endMs = this.nowMs + seconds * 1000; this.nowMs < endMs;) this.cycle(...metrics);
    return this;
  }
}
