/** What the controller asks of a metric source, and what it gets back. */
import type { MetricSpec } from '../api/metric-spec.ts';
import type { SOURCE_PROBLEMS } from '../api/reasons.ts';
import type { MetricSamples } from '../decision/samples.ts';
import { parseQuantity } from '../kube/quantity.ts';

/** The field of a metric that goes with its type. */
export type SpecOf<Type extends MetricSpec['type']> =
  Extract<MetricSpec, { type: Type }> extends Record<Lowercase<Type>, infer Spec> ? Spec : never;

/** CPU in cores and memory in bytes. */
export interface Requests {
  readonly cpu?: number;
  readonly memory?: number;
  /** As written. */
  readonly limits?: { readonly cpu?: string; readonly memory?: string };
}

export interface PodResources {
  /** The containers and the restartable init containers. */
  readonly containers: readonly (Requests & { readonly name: string })[];
  /** Pod-level `spec.resources.requests`. */
  readonly pod?: Requests;
}

export interface MeasuredPod {
  readonly name: string;
  readonly resources: PodResources;
}

export interface Selector {
  /** In query syntax. Never empty. */
  readonly text: string;
  /** The labels that every selected pod has. Sources use them to serve several scalers with one request. */
  readonly matchLabels: Readonly<Record<string, string>>;
}

export interface MetricRequest {
  readonly namespace: string;
  /** A Scrape metric carries state from cycle to cycle, and is read by a `Round`. */
  readonly metric: Exclude<MetricSpec, { type: 'Scrape' }>;
  readonly selector: Selector;
  /** The target's serving and failing pods. Per-pod samples come back in this order. */
  readonly pods: readonly MeasuredPod[];
  /** The reading settles within this time, whatever the source does. */
  readonly timeoutMs: number;
  /** When the scaler's next cycle is due, on the `performance.now()` clock. Those due together share a list. */
  readonly nextReadMs: number;
}

export type FailureReason = keyof typeof SOURCE_PROBLEMS;

/** The message names the cause and the cure, and holds no credential and no address of a source. */
export interface MetricFailure {
  readonly kind: 'failed';
  readonly reason: FailureReason;
  readonly message: string;
}

/** `capacity` is what the loads were divided by, where the spec need not state it. */
export type Samples = MetricSamples & { readonly capacity?: number };

export type Reading = Samples | MetricFailure;

export interface MetricReader {
  /** Never rejects. */
  read(request: MetricRequest): Promise<Reading>;
}

/** What is garbled or negative becomes NaN, which makes its sample unusable and cannot hide in a sum. */
export function amountOf(quantity: unknown): number {
  const amount = typeof quantity === 'string' || typeof quantity === 'number' ? parseQuantity(quantity) : undefined;
  return amount !== undefined && amount >= 0 ? amount : NaN;
}

export function fleetWideKind(valueIs: 'Total' | 'PerPod'): 'total' | 'average' {
  return valueIs === 'Total' ? 'total' : 'average';
}
