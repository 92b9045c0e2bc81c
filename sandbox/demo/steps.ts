import type { ScalerStatus } from '../../src/api/status.ts';

export interface Step {
  readonly demandCores: number;
  readonly caption: string;
}

/** Written for the scaler of demo.yaml: pods of one core, and a desired load of 70%. */
export const STEPS: readonly Step[] = [
  { demandCores: 3.5, caption: 'A quiet start. The load is inside the band, so nothing changes.' },
  { demandCores: 33, caption: 'A surge. Pods that are still starting count as ordered, so none is ordered twice.' },
  { demandCores: 345, caption: 'Ten times as much. As the fleet grows, the tuner narrows the band.' },
  { demandCores: 372, caption: "8% more: less than the HPA's tolerance, but outside this band." },
  { demandCores: 14, caption: 'The rush is over. Shrinking first waits out the stabilization window.' },
];

export interface Observation {
  /** The Deployment's own count. */
  readonly replicas: number;
  readonly desiredLoad: number;
  readonly status: ScalerStatus | undefined;
}

/** The status rounds its numbers. */
const ROUNDING = 0.001;

/** Whether the true load is in the band, every pod serves, and the scaler's status says the same. */
export function hasFollowed(demandCores: number, { replicas, desiredLoad, status }: Observation): boolean {
  if (status?.load === undefined || status.delta === undefined) return false;
  const load = demandCores / replicas;
  return (
    Math.abs(load - desiredLoad) <= status.delta + ROUNDING &&
    Math.abs(load - status.load) <= ROUNDING &&
    status.pods?.serving === replicas
  );
}
