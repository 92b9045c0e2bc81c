/** Draws an ordinary workload: a service, its demand, its metrics and the HPA that its team wrote. */
import type { HpaMetric, HpaRules, HpaSpec } from '../../src/convert/hpa/schema.ts';
import { mixSeed, seededRandom, type Random } from '../../src/decision/random.ts';

export const RUN_SECONDS = 3600;
export const STEP_SECONDS = 5;
/** Nothing happens before this, so that both autoscalers have a full window behind them. */
const CALM_SECONDS = 360;
const MOST_PODS = 300;

/** `rps` is each pod's, `busy` a percentage that stops at 100, and `total` the whole fleet's requests. */
export type MetricKind = 'cpu' | 'memory' | 'rps' | 'busy' | 'total' | 'latency';

export interface Metric {
  readonly kind: MetricKind;
  /** In the metric's own unit. For CPU and memory that is a pod's request. */
  readonly target: number;
  /** What it reads with no work, over the target. Only memory has such a floor. */
  readonly floor: number;
  /** The load of a pod at which it meets the target. */
  readonly loadAtTarget: number;
  readonly resolutionSeconds: number;
  /** How many scrapes a value is averaged over. */
  readonly scrapes: number;
  readonly lagSeconds: number;
  /** Most adapters stamp a value with the time of asking, and give no window. */
  readonly hidesAge: boolean;
}

/** Work and load are in units of what one pod serves well, which is also its CPU request. */
export interface Workload {
  readonly seed: number;
  readonly shape: string;
  /** For each step: the pods that would be at the desired load, without the demand's noise and with it. */
  readonly need: readonly number[];
  readonly noisyNeed: readonly number[];
  readonly desiredLoad: number;
  readonly metrics: readonly Metric[];
  readonly hpa: HpaSpec;
  readonly cpuLimit: number;
  /** The most that a latency can be, over its target. */
  readonly timeout: number;
  readonly sampleNoise: number;
  /** How long after a scrape the autoscaler's beat falls. */
  readonly beatSeconds: number;
  readonly pendingSeconds: number;
  readonly startupSeconds: number;
  readonly drainSeconds: number;
  /** The CPU of a pod that starts. Half of it goes on for `warmUpSeconds` after it is Ready. */
  readonly burn: number;
  readonly warmUpSeconds: number;
  /** Whether a liveness probe restarts a pod that is overloaded. */
  readonly diesOfOverload: boolean;
  readonly rolloutsAtSeconds: readonly number[];
  readonly restarts: readonly { readonly atSeconds: number; readonly share: number }[];
}

class Dice {
  constructor(readonly random: Random) {}

  chance(probability: number): boolean {
    return this.random() < probability;
  }

  pick<T>(...choices: [T, ...T[]]): T {
    return choices[Math.floor(this.random() * choices.length)] as T;
  }

  /** Uniform in the logarithm. */
  between(least: number, most: number): number {
    return least * (most / least) ** this.random();
  }

  /** A time that leaves ten minutes for its effects. */
  moment(): number {
    const seconds = CALM_SECONDS + this.random() * (RUN_SECONDS - CALM_SECONDS - 600);
    return STEP_SECONDS * Math.round(seconds / STEP_SECONDS);
  }
}

export function workloadOf(huntSeed: number, index: number): Workload {
  const seed = mixSeed(huntSeed, index);
  const dice = new Dice(seededRandom(seed));
  const peak = dice.chance(0.7) ? dice.between(1.5, 9) : dice.chance(0.7) ? dice.between(9, 50) : dice.between(50, 250);
  const desiredLoad = dice.pick(0.5, 0.6, 0.7, 0.8);
  const first = dice.pick<MetricKind>('cpu', 'cpu', 'cpu', 'cpu', 'memory', 'rps', 'busy', 'total', 'total', 'latency');
  const second = first === 'cpu' ? dice.pick<MetricKind>('memory', 'memory', 'rps', 'total', 'latency') : 'cpu';
  const metrics = [metricOf(dice, first, desiredLoad)];
  if (dice.chance(0.25)) metrics.push(metricOf(dice, second, desiredLoad + dice.pick(0, 0.05, 0.1), true));
  const times = (probability: number): number[] =>
    dice.chance(probability) ? Array.from({ length: dice.pick(1, 1, 2) }, () => dice.moment()) : [];
  return {
    seed,
    ...demandOf(dice, peak),
    desiredLoad,
    metrics,
    hpa: {
      scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name: 'web' },
      minReplicas: dice.pick(1, 1, 2, Math.ceil(peak / 4)),
      maxReplicas: Math.min(MOST_PODS, Math.ceil(peak * dice.pick(1.5, 2, 4, 8))),
      metrics: metrics.map(hpaMetricOf),
      behavior: dice.chance(0.5) ? behaviorOf(dice, peak) : undefined,
    },
    cpuLimit: dice.pick(1, 1.5, 2, Infinity, Infinity),
    timeout: dice.pick(3, 5, 10),
    sampleNoise: dice.pick(0.01, 0.03, 0.1),
    beatSeconds: dice.pick(0, 5, 10),
    pendingSeconds: dice.pick(5, 5, 15),
    startupSeconds: dice.pick(5, 15, 30, 60, 120),
    drainSeconds: dice.pick(0, 5, 30),
    burn: dice.pick(0.1, 0.1, 1, 2),
    warmUpSeconds: dice.pick(0, 0, 0, 30),
    diesOfOverload: dice.chance(0.15),
    rolloutsAtSeconds: times(0.3),
    restarts: times(0.2).map((atSeconds) => ({ atSeconds, share: dice.pick(0.1, 0.25, 0.5) })),
  };
}

function demandOf(dice: Dice, peak: number): Pick<Workload, 'shape' | 'need' | 'noisyNeed'> {
  const low = 1 / dice.between(1.3, 6);
  const [from = 0, until = 0] = [dice.moment(), dice.moment()].sort((a, b) => a - b);
  const periodSeconds = dice.between(600, 3600);
  const ramp = (seconds: number): number => Math.min(1, Math.max(0, (seconds - from) / Math.max(300, until - from)));
  // Each goes from 0, the low, to 1, the peak.
  const shapes = {
    steady: () => 1,
    noisy: () => 1,
    'step up': (seconds: number) => Number(seconds >= from),
    'step down': (seconds: number) => Number(seconds < from),
    'step up and down': (seconds: number) => Number(seconds >= from && seconds < until + 60),
    'ramp up': ramp,
    'ramp down': (seconds: number) => 1 - ramp(seconds),
    waves: (seconds: number) => Math.sin((Math.PI * Math.max(0, seconds - CALM_SECONDS)) / periodSeconds) ** 2,
  };
  const shape = dice.pick(...(Object.keys(shapes) as [keyof typeof shapes]));
  const need = Array.from(
    { length: RUN_SECONDS / STEP_SECONDS },
    (_, step) => peak * (low + (1 - low) * shapes[shape](step * STEP_SECONDS)),
  );
  // The noise has this deviation, and forgets its past in about a minute.
  const deviation = shape === 'noisy' ? dice.pick(0.1, 0.2) : dice.pick(0, 0.02, 0.05);
  const kept = Math.exp(-STEP_SECONDS / 60);
  let noise = 0;
  const noisyNeed = need.map((pods) => {
    noise = kept * noise + Math.sqrt(3 * (1 - kept ** 2)) * (2 * dice.random() - 1);
    return pods * Math.exp(deviation * noise);
  });
  return { shape, need, noisyNeed };
}

function metricOf(dice: Dice, kind: MetricKind, loadAtTarget: number, isSecond = false): Metric {
  const isResource = kind === 'cpu' || kind === 'memory';
  const resolutionSeconds = dice.pick(15, 15, 60);
  const percent = Math.round(100 * loadAtTarget);
  return {
    kind,
    target: { cpu: percent / 100, memory: 0.8, rps: percent, busy: percent, total: percent, latency: 200 }[kind],
    // Memory that is only a second metric often hardly follows the work.
    floor: kind !== 'memory' ? 0 : isSecond ? dice.pick(0.3, 0.6, 0.9) : dice.pick(0.1, 0.3, 0.5),
    loadAtTarget,
    resolutionSeconds,
    scrapes: isResource ? 1 : Math.ceil(dice.pick(15, 60, 120) / resolutionSeconds),
    lagSeconds: dice.pick(0, 5, 15, 30),
    hidesAge: !isResource && dice.chance(0.5),
  };
}

function hpaMetricOf({ kind: name, target }: Metric): HpaMetric {
  if (name === 'cpu' || name === 'memory') {
    const averageUtilization = Math.round(100 * target);
    return { type: 'Resource', resource: { name, target: { type: 'Utilization', averageUtilization } } };
  }
  const metric = { name };
  if (name === 'latency') return { type: 'External', external: { metric, target: { type: 'Value', value: target } } };
  const source = { metric, target: { type: 'AverageValue' as const, averageValue: target } };
  return name === 'total' ? { type: 'External', external: source } : { type: 'Pods', pods: source };
}

function behaviorOf(dice: Dice, peak: number): HpaSpec['behavior'] {
  const sometimes = <T>(probability: number, value: T): T | undefined => (dice.chance(probability) ? value : undefined);
  const rules = (windowSeconds: number, percent: number, tolerance: string): HpaRules => {
    const periodSeconds = dice.pick(15, 30, 60, 60);
    const byPods = { type: 'Pods' as const, value: dice.pick(1, 2, 4) * Math.ceil(peak / 30), periodSeconds };
    const byPercent = { type: 'Percent' as const, value: percent, periodSeconds };
    return {
      stabilizationWindowSeconds: sometimes(0.6, windowSeconds),
      policies: sometimes(0.5, dice.pick([byPods], [byPercent], [byPods, byPercent])),
      selectPolicy: sometimes(0.2, 'Min' as const),
      tolerance: sometimes(0.15, tolerance),
    };
  };
  return {
    scaleUp: sometimes(0.7, rules(dice.pick(0, 0, 30, 60, 120), dice.pick(50, 100), dice.pick('0.02', '0.05', '0.2'))),
    scaleDown: rules(dice.pick(0, 60, 120, 300, 600), dice.pick(10, 25, 50), dice.pick('0.05', '0.2', '0.3')),
  };
}
