/** Reads what the options of `simulate` and `recommend` name, and checks that it fits together. */
import { parseSpec } from '../api/parse-spec.ts';
import { KIND } from '../api/scaler.ts';
import { isBlind, VISIBLE_SHARE } from '../decision/target/budget.ts';
import { DAY_MS, HOUR_MS } from '../decision/target/forecast.ts';
import { CHANGE_OVER_HOURS } from '../decision/target/learner.ts';
import type { Budget } from '../decision/settings.ts';
import { formatSpan } from '../html/simulation-text.ts';
import { InputError } from '../input-error.ts';
import { HPA, isA, readInput, type AutoscalerKind } from '../api/autoscalers.ts';
import type { Manifest } from '../input/manifests.ts';
import { nameOfSource } from '../input/text.ts';
import { atDesiredLoad, type Contenders } from '../simulator/contenders.ts';
import { DemandCurve } from '../simulator/demand-curve.ts';
import { defaultHpa } from '../simulator/hpa/settings.ts';
import type { Model } from '../simulator/model.ts';
import { describePeers } from '../simulator/peers/policy.ts';
import type { Scenario } from '../simulator/run.ts';
import { scheduleOver } from '../simulator/schedule.ts';
import { subjectOf, type Subject } from '../simulator/subject.ts';
import { generateTrace, SAMPLE_SHAPE } from '../traces/generate.ts';
import { queryTrace } from '../traces/prometheus.ts';
import { readTrace } from '../traces/read.ts';
import { MAX_TRACE_DAYS, peakOf, quoted, type Trace } from '../traces/trace.ts';
import type { Io } from './io.ts';
import { MAX_PEAK_REPLICAS, type SimulateFlags, type SimulationFlags } from './simulation-options.ts';

const SAMPLE_PEAK_REPLICAS = 600;
/** Nodes times neighbours. Each link takes memory, and time in every round. */
const MOST_LINKS = 2_000_000;
const MOST_NAMED_SERIES = 10;

export interface SimulationInputs {
  readonly trace: Trace;
  /** What one pod can handle, in the trace's unit. */
  readonly capacity: number;
  readonly subject: Subject;
  readonly contenders: Contenders;
  readonly scenario: Scenario;
  /** What was assumed or left out. They have been written to standard error. */
  readonly notes: readonly string[];
}

export async function loadInputs(flags: SimulationFlags, io: Io): Promise<SimulationInputs> {
  checkFlags(flags);
  const subject = subjectOf(await manifestsOf(flags, io), flags.capacity?.value);
  const { scaler, ...others } = contendersOf(subject, flags.desiredLoad);
  const trace = await traceOf(flags, io);
  const { boundsAt, notes: scheduleNotes } = scheduleOver(trace, subject.spec);
  const contenders = { ...others, scaler: { ...scaler, idleLoad: subject.idleLoad, boundsAt } };
  const capacity = capacityOf(flags, trace, contenders.scaler.desiredLoad);
  const { startupSeconds, metricLagSeconds, noise, saturation, seed, maxLoad = subject.spec.budget?.maxLoad } = flags;
  const model = { startupSeconds, metricLagSeconds, noise, saturation, maxLoad, metric: subject.metric };
  const scenario = { demand: new DemandCurve(trace, capacity, flags.interpolation), model, seed };

  const notes = [
    ...whatWasRead(trace),
    ...trace.notes,
    ...subject.notes,
    ...scheduleNotes,
    ...cautions(trace, capacity, contenders, flags),
  ];
  tell(notes, io);
  return { trace, capacity, subject, contenders, scenario, notes };
}

const FULL_LOAD_NOTE =
  `Pods are taken to serve well up to a load of 1. A scaler's budget.maxLoad is ${VISIBLE_SHARE} by default, ` +
  'which takes more pods: give --max-load to match yours.';

/** Adds what the options of `simulate` alone ask for. */
export function withSimulateFlags(inputs: SimulationInputs, flags: SimulateFlags, io: Io): SimulationInputs {
  const { contenders, scenario } = inputs;
  const { scaler } = contenders;
  const { maxUnserved = scaler.budget?.maxUnserved, scoreAfter, peers: neighbours } = flags;
  const budget =
    maxUnserved === undefined ? undefined : { ...scaler.budget, maxUnserved, maxLoad: scenario.model.maxLoad ?? 1 };
  const model = { ...scenario.model, maxLoad: budget?.maxLoad ?? scenario.model.maxLoad };
  const scoreAfterMs = scoreAfter && scoreAfter * 1000;
  if ((scoreAfterMs ?? -Infinity) >= scenario.demand.spanMs) {
    throw new InputError(
      `--score-after leaves nothing to score: the trace lasts ${formatSpan(scenario.demand.spanMs)}.`,
    );
  }
  const notes = budget ? budgetCautions(budget, model, scoreAfterMs) : [];
  if (budget && scenario.model.maxLoad === undefined) notes.push(FULL_LOAD_NOTE);
  if (neighbours !== undefined) {
    checkLinks(inputs, neighbours);
    notes.push(describePeers(scaler, model, neighbours));
  }
  tell(notes, io);
  return {
    ...inputs,
    contenders: {
      ...contenders,
      neighbours,
      scaler: { ...scaler, budget, headroom: flags.headroom ? 'Auto' : scaler.headroom },
    },
    scenario: { ...scenario, model, scoreAfterMs },
    notes: [...inputs.notes, ...notes],
  };
}

function checkLinks({ trace, capacity, contenders: { scaler } }: SimulationInputs, neighbours: number): void {
  const needed = Math.round(peakOf(trace) / capacity / scaler.desiredLoad);
  const nodes = Math.min(scaler.maxReplicas, Math.max(scaler.minReplicas, needed));
  if (nodes * Math.min(nodes, neighbours) <= MOST_LINKS) return;
  throw new InputError(`--peers can be at most ${Math.floor(MOST_LINKS / nodes)} for a peak of ${nodes} replicas.`);
}

function budgetCautions({ maxLoad }: Budget, { metric, saturation = Infinity }: Model, scoreAfterMs = 0): string[] {
  if (metric !== 'total' && isBlind(maxLoad, saturation)) {
    const most = Number((VISIBLE_SHARE * saturation).toPrecision(12));
    return [
      `The budget is blind, so depas uses its desired load: pods that saturate at ${saturation} cannot show a load ` +
        `well above ${maxLoad}. Give a --max-load of ${most} or less.`,
    ];
  }
  const { until } = CHANGE_OVER_HOURS;
  if (scoreAfterMs >= until * HOUR_MS) return [];
  return [`A budget takes ${until} hours to replace the desired load. Give --score-after 1d to score it alone.`];
}

function tell(notes: readonly string[], { stderr }: Io): void {
  for (const note of notes) stderr.write(`note: ${note}\n`);
}

function checkFlags(flags: SimulationFlags): void {
  const { trace, scaler, hpa, prometheusUrl, query, since, step, capacity, peakReplicas } = flags;
  if ([trace, scaler, hpa].filter((source) => source === '-').length > 1) {
    throw new InputError('only one of --trace, --scaler and --hpa can read standard input.');
  }
  if ((prometheusUrl === undefined) !== (query === undefined)) {
    throw new InputError('--prometheus-url and --query go together: give both.');
  }
  if (query === undefined && (since ?? step) !== undefined) {
    throw new InputError('--since and --step shape a query: give --prometheus-url and --query too.');
  }
  if ((trace ?? query) !== undefined && (capacity ?? peakReplicas) === undefined) {
    throw new InputError('say how large the fleet is: give --capacity, what one pod can handle, or --peak-replicas.');
  }
}

async function manifestsOf({ scaler, hpa }: SimulationFlags, { stdin }: Io): Promise<Manifest[]> {
  const read = async (source: string, ...kinds: AutoscalerKind[]): Promise<readonly Manifest[]> => {
    const { manifests, errors } = await readInput([source], stdin);
    if (errors[0] !== undefined) throw new InputError(errors[0]);
    if (manifests.some((manifest) => kinds.some((kind) => isA(kind, manifest)))) return manifests;
    throw new InputError(`${nameOfSource(source)} holds no ${kinds.join(' or ')}.`);
  };
  return [
    ...(scaler === undefined ? [] : await read(scaler, KIND, HPA)),
    ...(hpa === undefined || hpa === scaler ? [] : await read(hpa, HPA)),
  ];
}

function contendersOf({ spec, written, hpa = defaultHpa(spec) }: Subject, desiredLoad?: number): Contenders {
  if (desiredLoad === undefined) return { scaler: spec, hpa };
  const parsed = parseSpec({ ...written, desiredLoad }, 'ignore');
  if (parsed.kind === 'invalid') throw new InputError(`--desired-load does not fit the scaler: ${parsed.message}`);
  return atDesiredLoad({ scaler: spec, hpa }, desiredLoad);
}

async function traceOf(flags: SimulationFlags, { stdin }: Io): Promise<Trace> {
  const { trace, prometheusUrl, query, since = 7 * 86_400, step = 60 } = flags;
  if (trace !== undefined) return readTrace(trace, stdin, flags);
  if (prometheusUrl === undefined || query === undefined) return generateTrace(SAMPLE_SHAPE);

  const url = URL.canParse(prometheusUrl) ? new URL(prometheusUrl) : undefined;
  if (url === undefined || !['http:', 'https:'].includes(url.protocol)) {
    throw new InputError('write --prometheus-url in full, such as http://localhost:9090.');
  }
  if (since * 1000 > MAX_TRACE_DAYS * DAY_MS) throw new InputError(`--since can be at most ${MAX_TRACE_DAYS}d.`);
  const bearerToken = process.env.PROMETHEUS_TOKEN?.trim() ?? '';
  if (!/^[!-~]*$/.test(bearerToken)) throw new InputError('PROMETHEUS_TOKEN holds characters that no token has.');
  const endSeconds = Math.floor(Date.now() / 1000 / step) * step;
  return queryTrace(
    { url, bearerToken, query, startSeconds: endSeconds - since, endSeconds, stepSeconds: step },
    flags,
  );
}

function capacityOf({ capacity, peakReplicas }: SimulationFlags, trace: Trace, desiredLoad: number): number {
  const peak = peakOf(trace);
  if (capacity === undefined) {
    if (peak === 0) throw new InputError('the trace is zero throughout, so it has no peak. Give --capacity.');
    return peak / ((peakReplicas ?? SAMPLE_PEAK_REPLICAS) * desiredLoad);
  }
  if (capacity.unit !== '' && capacity.unit !== trace.unit) {
    const traceUnit = trace.unit === '' ? 'has no unit' : `is in ${quoted(trace.unit)}`;
    throw new InputError(`--capacity is in ${quoted(capacity.unit)}, and the trace ${traceUnit}. Write them alike.`);
  }
  const needed = Math.ceil(peak / capacity.value / desiredLoad);
  if (needed <= MAX_PEAK_REPLICAS) return capacity.value;
  throw new InputError(
    `the peak of ${peak} needs ${needed} replicas, and the limit is ${MAX_PEAK_REPLICAS}. Is --capacity in the trace's unit?`,
  );
}

function whatWasRead({ series, timeColumn }: Trace): string[] {
  if (timeColumn === undefined) return [];
  const names = series.slice(0, MOST_NAMED_SERIES).map((name) => quoted(name, 500));
  const more = series.length > names.length ? ` and ${series.length - names.length} more` : '';
  const sum = series.length > 1 ? 'the sum of ' : '';
  return [`The demand is ${sum}${names.join(', ')}${more}, and the time is ${quoted(timeColumn)}.`];
}

function cautions(trace: Trace, capacity: number, { scaler }: Contenders, flags: SimulationFlags): string[] {
  const { desiredLoad, maxReplicas, maxSampleAgeSeconds } = scaler;
  const needed = Math.round(peakOf(trace) / capacity / desiredLoad);
  const mostLoad = flags.saturation ?? 1;
  return [
    trace.generated && 'This trace is generated, not real traffic. Give your own with --trace.',
    trace.unit === '%' && flags.capacity?.unit === '' && `The trace is in %, so --capacity is read as ${capacity}%.`,
    needed > maxReplicas && `The peak needs ${needed} replicas, and maxReplicas is ${maxReplicas}.`,
    flags.metricLagSeconds > maxSampleAgeSeconds &&
      `Every sample is older than the scaler's maxSampleAgeSeconds of ${maxSampleAgeSeconds}, so depas can use none.`,
    desiredLoad >= mostLoad &&
      `A pod serves a load of at most ${mostLoad}, so a desired load of ${desiredLoad} leaves no room. ` +
        'If pods can serve more, give --saturation.',
  ].filter((note) => note !== false);
}
