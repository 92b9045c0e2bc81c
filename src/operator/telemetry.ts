/** The operator's Prometheus metrics. This is the only module that knows prom-client. */
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { VERSION } from '../version.ts';
import type { Outcome } from '../controller/apply/apply.ts';
import type { Watches } from '../controller/cache/watches.ts';
import type { Controller } from '../controller/controller.ts';
import type { ScalerState } from '../controller/state/scaler-state.ts';
import { renderScalers, type ScalerTally } from './scaler-series.ts';

interface Point {
  readonly labels: Record<string, string>;
  readonly value: number;
}

const NO_CYCLES: ScalerTally = { scaleUps: 0, scaleDowns: 0 };
const SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
/** The `nodejs_eventloop_lag_*` figures include this interval. Its default, 10 ms, costs more CPU than 100 scalers. */
const LOOP_SAMPLE_MS = 250;

export class Telemetry {
  private readonly registry = new Registry();
  /** Present while this process leads. */
  private term?: Controller;
  /** Weak, so that a scaler's series go with it. */
  private readonly tallies = new WeakMap<ScalerState, ScalerTally>();

  private readonly lateness = this.histogram(
    'depas_cycle_lateness_seconds',
    'How long after its time a cycle started.',
  );
  private readonly duration = this.histogram('depas_cycle_duration_seconds', 'How long a cycle took.');
  private readonly errors = this.counter('depas_cycle_errors_total', 'Cycles that threw an exception.', []);
  private readonly requests = this.counter('depas_api_requests_total', 'Requests to the API server.', [
    'method',
    'resource',
    'code',
  ]);
  private readonly latency = this.histogram('depas_api_request_duration_seconds', 'How long the API server took.');
  private readonly watchEvents = this.counter(
    'depas_watch_operations_total',
    'Lists, watches, expired watches and errors of each cache.',
    ['resource', 'operation'],
  );
  private readonly podReads = this.counter('depas_pod_reads_total', 'Reads of pods for Scrape metrics.', ['result']);

  constructor() {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: LOOP_SAMPLE_MS });
    this.sampled({ name: 'depas_build_info', help: "The operator's version." }, () => [
      { labels: { version: VERSION }, value: 1 },
    ]);
    this.sampled({ name: 'depas_leader', help: '1 while this process runs the cycles.' }, () => [
      { labels: {}, value: Number(this.term !== undefined) },
    ]);
    const perQueue = (field: 'depth' | 'running') => (): Point[] =>
      Object.entries(this.term?.queues ?? {}).map(([queue, state]) => ({ labels: { queue }, value: state[field] }));
    this.sampled({ name: 'depas_queue_depth', help: 'Work that is due and has not started.' }, perQueue('depth'));
    this.sampled({ name: 'depas_queue_running', help: 'Work in progress.' }, perQueue('running'));
  }

  get contentType(): string {
    return this.registry.contentType;
  }

  /** In pieces, so that a scrape of thousands of scalers never holds the whole text. */
  async *render(): AsyncGenerator<string> {
    yield await this.registry.metrics();
    const states = [...(this.term?.entries.values() ?? [])];
    yield* renderScalers(states.map((state) => ({ state, tally: this.tallies.get(state) ?? NO_CYCLES })));
  }

  follow(term: Controller | undefined): void {
    this.term = term;
  }

  followCaches({ caches }: Watches): void {
    this.sampled({ name: 'depas_cache_fresh', help: '1 while the cache follows the API server.' }, () =>
      [...caches].map(([{ plural }, cache]) => ({
        labels: { resource: plural },
        value: Number(cache.health().kind === 'fresh'),
      })),
    );
    this.sampled({ name: 'depas_cache_objects', help: 'Objects that the cache holds.' }, () =>
      [...caches].map(([{ plural }, cache]) => ({ labels: { resource: plural }, value: cache.size })),
    );
  }

  countCycle(state: ScalerState, outcome: Outcome, timing: { latenessMs: number; durationMs: number }): void {
    this.lateness.observe(timing.latenessMs / 1000);
    this.duration.observe(timing.durationMs / 1000);
    const tally = this.tallies.get(state) ?? { ...NO_CYCLES };
    this.tallies.set(state, tally);
    tally.latenessMs = timing.latenessMs;
    if (outcome.kind === 'undecided') {
      if (outcome.problem.reason === 'InternalError') this.errors.inc();
      return;
    }
    tally.settings = outcome.snapshot.settings;
    if (outcome.result.kind === 'Scaled')
      tally[outcome.decision.to > outcome.decision.from ? 'scaleUps' : 'scaleDowns']++;
  }

  countRequest(request: { method: string; resource: string; code: string; seconds: number }): void {
    const { method, resource, code, seconds } = request;
    this.requests.inc({ method, resource, code });
    if (method !== 'WATCH') this.latency.observe(seconds);
  }

  countPodRead(result: string): void {
    this.podReads.inc({ result });
  }

  countWatch(resource: string, operation: string): void {
    this.watchEvents.inc({ resource, operation });
  }

  private counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name, help, labelNames, registers: [this.registry] });
  }

  private histogram(name: string, help: string): Histogram {
    return new Histogram({ name, help, buckets: SECONDS, registers: [this.registry] });
  }

  /** A gauge that is read from live state at each scrape. It stores nothing, so a series goes with its subject. */
  private sampled({ name, help }: { name: string; help: string }, points: () => Point[]): void {
    const metric = new Gauge({ name, help, registers: [this.registry] });
    const describe = metric.get.bind(metric);
    metric.get = async () => ({ ...(await describe()), values: points() });
  }
}
