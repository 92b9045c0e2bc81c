/** `type: Scrape`: a round of reads as a reading. A large fleet is sampled first, and offers to read the rest. */
import { why } from '../../api/reasons.ts';
import type { Random } from '../../decision/random.ts';
import { SourceError } from '../failure.ts';
import type { MeasuredPod, MetricRequest, Reading, SpecOf } from '../reading.ts';
import type { ReadPod } from './pod-reader.ts';
import { Round } from './round.ts';

type Request = Pick<MetricRequest, 'pods' | 'periodMs' | 'timeoutMs' | 'state'>;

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
  if (round.results.size === pods.length) return sampled;
  return { ...sampled, readRest: () => round.readRest().then(() => readingOf(spec, pods, round)) };
}

function readingOf(spec: SpecOf<'Scrape'>, pods: readonly MeasuredPod[], round: Round<MeasuredPod>): Reading {
  const { results, state } = round;
  // A pod that is shutting down has a right not to answer.
  const errors = [...results].flatMap(([{ name, state }, result]) =>
    state !== 'draining' && result instanceof SourceError
      ? { reason: result.reason, message: `${result.message} One such pod is ${name}.` }
      : [],
  );
  return {
    kind: 'perPod',
    isCpu: false,
    samples: pods.map((pod) => results.get(pod)).map((result) => (result instanceof SourceError ? undefined : result)),
    asked: results.size < pods.length ? pods.map((pod) => results.has(pod)) : undefined,
    averageOverMs: spec.windowSeconds * 1000,
    podFailure: errors[0] && { ...errors[0], isMost: errors.length > results.size / 2 },
    state,
  };
}
