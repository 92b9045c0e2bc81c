/** `type: Scrape`: a round of reads as a reading. A large fleet is sampled first, and offers to read the rest. */
import { why } from '../../api/reasons.ts';
import type { Random } from '../../decision/random.ts';
import type { Sample } from '../../decision/samples.ts';
import { SourceError } from '../failure.ts';
import type { MeasuredPod, MetricRequest, Reading, SpecOf } from '../reading.ts';
import type { ReadPod } from './pod-reader.ts';
import { Round } from './round.ts';

type Request = Pick<MetricRequest, 'pods' | 'periodMs' | 'timeoutMs' | 'state'>;

const KEEPS_FALLING =
  'The series is read as a counter, but keeps falling. If it is a level, such as requests in flight, write "kind: Gauge". ' +
  "If each of a pod's processes has its own count, make the program report their sum.";

export async function readScrape(
  spec: SpecOf<'Scrape'>,
  { pods, periodMs, timeoutMs, state }: Request,
  readPod: ReadPod | undefined,
  random: Random = Math.random,
): Promise<Reading> {
  if (readPod === undefined) throw new SourceError('ScrapeDisabled', why('ScrapeDisabled').message);
  const round = new Round({ spec, pods, periodMs, timeoutMs, readPod, random }, state);
  await round.readSample();
  const sampled = readingOf(spec, pods, round);
  if (round.results.size === pods.length || sampled.kind !== 'perPod') return sampled;
  return { ...sampled, readRest: () => round.readRest().then(() => readingOf(spec, pods, round)) };
}

function readingOf(spec: SpecOf<'Scrape'>, pods: readonly MeasuredPod[], round: Round<MeasuredPod>): Reading {
  const { results, state } = round;
  if (state.falls.keepsFalling) return { kind: 'failed', reason: 'InvalidReply', message: KEEPS_FALLING, state };
  // A pod that is shutting down has a right not to answer.
  const errors = [...results].flatMap(([{ name, state }, result]) =>
    state !== 'draining' && result instanceof SourceError
      ? { reason: result.reason, message: `${result.message} One such pod is ${name}.` }
      : [],
  );
  const samples = pods
    .map((pod) => results.get(pod))
    .map((result) => (result instanceof SourceError ? undefined : result));
  const common = { averageOverMs: spec.windowSeconds * 1000, state };
  const total = spec.valueIs === 'Total' ? totalOf(samples) : undefined;
  // One pod is enough for a total. With none, the pods' lack of samples is told as for any other metric.
  if (total)
    return { ...common, kind: 'total', sample: total, podFailure: errors[0] && { ...errors[0], isMost: false } };
  return {
    ...common,
    kind: 'perPod',
    isCpu: false,
    samples,
    asked: results.size < pods.length ? pods.map((pod) => results.has(pod)) : undefined,
    podFailure: errors[0] && { ...errors[0], isMost: errors.length > results.size / 2 },
  };
}

/** The median of what the pods report. A new pod may report 0 until it has looked, so 0 needs all of them to agree. */
function totalOf(samples: readonly (Sample | undefined)[]): Sample | undefined {
  const usable = samples.flatMap((sample) => (sample && Number.isFinite(sample.load) ? sample : []));
  const positive = usable.filter(({ load }) => load > 0).sort((a, b) => a.load - b.load);
  return positive[positive.length >> 1] ?? usable[0];
}
