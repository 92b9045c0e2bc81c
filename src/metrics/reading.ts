/** What the controller asks of a metric source, and what it gets back. */
import type { MetricSpec } from '../api/metric-spec.ts';
import type { SOURCE_PROBLEMS } from '../api/reasons.ts';
import type { ActivePod, MetricSamples } from '../decision/samples.ts';
import { parseQuantity } from '../kube/quantity.ts';
import type { ScrapeState } from './scrape/state.ts';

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

/** What a pod says of how to reach it. */
export interface PodNetwork {
  /** `status.podIP`. */
  readonly ip?: string;
  readonly hostNetwork: boolean;
  /** Those of the containers and the restartable init containers. */
  readonly ports: readonly { readonly name?: string; readonly containerPort: number; readonly protocol?: string }[];
}

export interface MeasuredPod extends Pick<ActivePod, 'state' | 'cause'> {
  readonly name: string;
  readonly startedMs?: number;
  readonly resources: PodResources;
  readonly network?: PodNetwork;
}

export interface Selector {
  /** In query syntax. Never empty. */
  readonly text: string;
  /** The labels that every selected pod has. Sources use them to serve several scalers with one request. */
  readonly matchLabels: Readonly<Record<string, string>>;
}

export interface MetricRequest {
  readonly namespace: string;
  readonly metric: MetricSpec;
  /** What the last reading of this metric left. */
  readonly state?: SourceState;
  readonly periodMs: number;
  readonly selector: Selector;
  /** The target's pods that are or have been Ready. Per-pod samples come back in this order. */
  readonly pods: readonly MeasuredPod[];
  /** The reading settles within this time, whatever the source does. Scrape starts no more reads after it. */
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

export type SourceState = ScrapeState;

export type Reading = (Samples | MetricFailure) & {
  readonly state?: SourceState;
  /** Reads the other pods too, where these samples are from only some of them. */
  readonly readRest?: () => Promise<Reading>;
  /** Why a pod could not be read, and whether most of them could not. */
  readonly podFailure?: Omit<MetricFailure, 'kind'> & { readonly isMost: boolean };
};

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
