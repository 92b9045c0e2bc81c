/** Turns a round of reads into demand: from a sample to the fleet, and from one cycle to a window. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import { why } from '../../api/reasons.ts';
import { isWithinIdleLoad } from '../../decision/demand.ts';
import { MOST_PODS } from '../../decision/estimate.ts';
import type { Random } from '../../decision/random.ts';
import type { ActivePod, Fleet } from '../../decision/samples.ts';
import { errorOfTotal, extrapolate, withError } from '../../decision/sampling.ts';
import type { Settings } from '../../decision/settings.ts';
import { smooth } from '../../decision/evidence/smoothing.ts';
import { SourceError } from '../../metrics/failure.ts';
import { amountOf } from '../../metrics/reading.ts';
import type { ReadPod } from '../../metrics/scrape/pod-reader.ts';
import { Round } from '../../metrics/scrape/round.ts';
import type { Pod } from '../cache/pod.ts';
import type { Trail } from '../state/memory.ts';
import { failed, measurementOf, type Measurement } from './measurement.ts';

type ScrapeMetric = Extract<MetricSpec, { type: 'Scrape' }>;

export interface ScrapeRequest {
  readonly settings: Settings;
  readonly fleet: Fleet<Pod & ActivePod>;
  readonly timeoutMs: number;
  /** What the last cycle's Scrape metrics left. */
  readonly trails?: readonly Trail[];
  readonly readPod?: ReadPod;
  readonly random?: Random;
}

export async function measureScrape(metric: ScrapeMetric, request: ScrapeRequest): Promise<Measurement> {
  const { settings, fleet, timeoutMs, readPod, random = Math.random } = request;
  if (readPod === undefined) return failed(metric, settings, why('ScrapeDisabled'));
  // An edited metric starts afresh. Demand is in pods, so it also depends on the desired load.
  const key = JSON.stringify([metric.scrape, metric.desiredLoad ?? settings.desiredLoad]);
  const past = request.trails?.find((trail) => trail.key === key);
  const periodMs = settings.periodSeconds * 1000;
  const round = new Round({ spec: metric.scrape, pods: fleet.pods, periodMs, timeoutMs, readPod, random }, past?.carry);
  const conclude = (): Measurement =>
    measureRound(metric, request, round.results, { key, carry: round.carry, levels: past?.levels ?? [] });

  await round.readSample();
  const sampled = conclude();
  if (sampled.kind !== 'measured' || sampled.podsSampled === undefined) return sampled;
  return { ...sampled, readRest: () => round.readRest().then(conclude) };
}

function measureRound(
  metric: ScrapeMetric,
  { settings, fleet }: ScrapeRequest,
  results: Round<Pod & ActivePod>['results'],
  trail: Trail,
): Measurement {
  const pods = [...results.keys()];
  const samples = [...results.values()].map((result) => (result instanceof SourceError ? undefined : result));
  const share = pods.length / fleet.pods.length;
  const part = { ...fleet, pods, replicas: share * fleet.replicas, unseenPods: share * fleet.unseenPods };
  const measured = measurementOf(metric, { kind: 'perPod', isCpu: false, samples }, part, settings);
  // A pod that is shutting down has a right not to answer.
  const errors = [...results].flatMap(([{ name, state }, result]) =>
    state !== 'draining' && result instanceof SourceError
      ? { reason: result.reason, message: `${result.message} One such pod is ${name}.` }
      : [],
  );
  const [podProblem] = errors;
  if (measured.kind !== 'measured') return { ...failed(metric, settings, podProblem ?? measured.problem), trail };

  const periodMs = settings.periodSeconds * 1000;
  const rateMs = samples.find((sample) => sample?.windowMs)?.windowMs;
  const { demand, levels } = smooth(
    extrapolate(measured.demand, 1 / share),
    { timeMs: Date.now(), spanMs: rateMs ?? periodMs, isSampled: share < 1 },
    trail.levels,
    { windowMs: metric.scrape.windowSeconds * 1000, periodMs, replicas: fleet.replicas },
  );
  const asked = samples.map((sample) => Math.min(MOST_PODS, (sample?.load ?? 0) / measured.desiredLoad) || 0);
  const whole = withError(demand, errorOfTotal(asked, fleet.pods.length, settings.correctnessProbability));
  const withinIdleLoad = isWithinIdleLoad(whole.podsForShrinking, { ...metric, desiredLoad: measured.desiredLoad });
  const capacity = amountOf(metric.scrape.capacity);
  const kept = fleet.pods.filter(({ state }) => state !== 'draining').length + fleet.unseenPods;
  const podsWithSample = Math.max(1, kept - demand.podsWithoutSample);
  return {
    ...measured,
    // Averaged like the load. One reading of each pod cannot tell an uneven load from noise.
    usage: { value: (capacity * demand.pods * measured.desiredLoad) / podsWithSample, valueIs: 'PerPod', capacity },
    demand: { ...whole, withinIdleLoad },
    podsSampled: share < 1 ? pods.length : undefined,
    ...(errors.length > pods.length / 2 ? { problem: podProblem } : { note: podProblem?.message }),
    trail: { ...trail, levels },
  };
}
