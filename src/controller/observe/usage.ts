/** What a metric reads, for people: in its own units, and how evenly the pods share it. No decision rests on this. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import type { MetricStatus } from '../../api/status.ts';
import { amountOf, type Samples } from '../../metrics/reading.ts';

/** The load is uneven where the busy pods are this far over the desired load, and this far over the other pods. */
const OVER_DESIRED = 1.2;
const OVER_OTHERS = 1.75;

export type Usage = Pick<MetricStatus, 'value' | 'valueIs' | 'capacity' | 'uneven'>;

/** `loads` are those of the serving pods that have a usable sample. */
export function usageOf(metric: MetricSpec, reading: Samples, loads: readonly number[], desiredLoad: number): Usage {
  const source = (metric as Record<string, unknown>)[metric.type.toLowerCase()] as { capacity?: unknown };
  const capacity = reading.capacity ?? amountOf(source.capacity);
  const value = capacity * (reading.kind === 'perPod' ? meanOf(loads) : reading.sample.load);
  if (!Number.isFinite(value)) return {};
  return {
    value,
    valueIs: reading.kind === 'total' ? 'Total' : 'PerPod',
    capacity,
    uneven: unevenness(loads, desiredLoad),
  };
}

/** The pods are split halfway between the idlest and the busiest, so that one hot pod among many shows. */
function unevenness(loads: readonly number[], desiredLoad: number): Usage['uneven'] {
  const most = loads.reduce((a, b) => Math.max(a, b), 0);
  if (most <= OVER_DESIRED * desiredLoad) return undefined;
  const middle = (most + loads.reduce((a, b) => Math.min(a, b))) / 2;
  const [busy, others] = [loads.filter((load) => load > middle), loads.filter((load) => load <= middle)];
  const [busyLoad, otherLoad] = [meanOf(busy), meanOf(others)];
  const isUneven = busyLoad > OVER_DESIRED * desiredLoad && busyLoad > OVER_OTHERS * otherLoad;
  return isUneven ? { busyPods: busy.length, busyLoad, otherPods: others.length, otherLoad } : undefined;
}

function meanOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
