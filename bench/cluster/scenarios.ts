import type { Workload } from '../../sandbox/nodes/pod.ts';

export type AutoscalerName = 'HPA' | 'tuned HPA' | 'depas';

export interface Scenario {
  readonly name: string;
  readonly server: 'sandbox' | 'replay';
  readonly autoscalers: readonly AutoscalerName[];
  readonly scalers: number;
  readonly podsEach: number;
  /** The pods that each workload needs after the step. It is more than the HPA's 10% tolerance away. */
  readonly podsAfterStep: number;
  /** More workloads of the same size, which no scaler targets. */
  readonly untargeted: number;
  /** A steady window is measured at each delay of the metrics. The step comes at the last. */
  readonly delaysMs: readonly number[];
}

/** The default of both autoscalers. */
export const PERIOD_SECONDS = 15;
const NAMESPACES = 20;

const REAL = { server: 'sandbox', autoscalers: ['HPA', 'tuned HPA', 'depas'], untargeted: 0 } as const;
const PAIRS = { ...REAL, podsEach: 2, podsAfterStep: 2.8, delaysMs: [0, 100] };
const REPLAYED = {
  server: 'replay',
  autoscalers: ['depas'],
  scalers: 500,
  podsEach: 10,
  podsAfterStep: 12,
  untargeted: 0,
  delaysMs: [100],
} as const;

export const SCENARIOS: readonly Scenario[] = [
  { ...PAIRS, name: '100', scalers: 100 },
  { ...PAIRS, name: '1000', scalers: 1000 },
  // More workers do nothing for one scaler, so the tuned HPA sits this out.
  {
    ...REAL,
    name: 'fleet',
    autoscalers: ['HPA', 'depas'],
    scalers: 1,
    podsEach: 5000,
    podsAfterStep: 5750,
    delaysMs: [100],
  },
  { ...REPLAYED, name: 'replay-500' },
  { ...REPLAYED, name: 'replay-5000', scalers: 5000 },
  { ...REPLAYED, name: 'replay-pods', podsEach: 100, podsAfterStep: 120 },
  { ...REPLAYED, name: 'replay-untargeted', untargeted: 4500 },
];

/** Dealt out over the namespaces. */
export function workloadsOf(count: number): Workload[] {
  return Array.from({ length: count }, (_, index) => ({
    namespace: `team-${index % NAMESPACES}`,
    name: `service-${index}`,
  }));
}
