/** What the simulator assumes of a workload and its metrics. Every policy meets the same. */
export interface Model {
  /** From ordering a pod to its being Ready. */
  readonly startupSeconds: number;
  /** From the end of a sample's window to the cycle that reads it. */
  readonly metricLagSeconds: number;
  /** The standard deviation of one pod's sample, as a share of its true load. */
  readonly noise: number;
  /** The highest load that a pod can serve and show, as under a CPU limit. Without it, it serves 1 and shows any. */
  readonly saturation?: number;
  /** The highest load at which a pod still serves well, where a budget states it. */
  readonly maxLoad?: number;
  /** Each pod's CPU, another metric of each pod, or one total for the fleet. */
  readonly metric: 'cpu' | 'perPod' | 'total';
}

/** The load above which a pod leaves demand unserved. */
export function servedLoadOf({ maxLoad, saturation }: Model): number {
  return Math.min(maxLoad ?? saturation ?? 1, saturation ?? Infinity);
}

export const DEFAULT_MODEL: Model = { startupSeconds: 60, metricLagSeconds: 15, noise: 0.05, metric: 'cpu' };
