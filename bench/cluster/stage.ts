import type { AuditedRequest } from '../../sandbox/control-plane/audit.ts';
import type { Child } from '../../sandbox/process/child.ts';
import type { Demand } from './demand.ts';
import type { AutoscalerName } from './scenarios.ts';

export type ServedRequest = Omit<AuditedRequest, 'user'>;

/** A server that holds a scenario's workloads. */
export interface Stage {
  readonly demand: Demand;
  /** Puts the workloads back as they began, and starts this autoscaler on them. */
  start(name: AutoscalerName): Promise<Autoscaler>;
  delayMetrics(delayMs: number): void;
  close(): Promise<void>;
}

/** What only depas tells of itself, since it started. */
export interface Punctuality {
  readonly cycles: number;
  /** Those that started over a second after their time. */
  readonly lateCycles: number;
  readonly longestStallMs: number;
}

export interface Autoscaler {
  readonly process: Child;
  /** All that the server has answered for it, in order of their ends. */
  requests(): Promise<readonly ServedRequest[]>;
  /** Passes over one scaler so far. */
  passes(): Promise<number>;
  punctuality?(): Promise<Punctuality>;
}
