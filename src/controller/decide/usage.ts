/** What a metric reads, for people: in its own units, and how evenly the pods share it. No decision rests on this. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import type { MetricStatus } from '../../api/status.ts';
import type { Evidence } from '../../decision/evidence/evidence.ts';
import { amountOf, type Samples } from '../../metrics/reading.ts';

/** The load is uneven where the busy pods are this far over the desired load, and this far over the other pods. */
const OVER_DESIRED = 1.2;
const OVER_OTHERS = 1.75;

export type Usage = Pick<MetricStatus, 'value' | 'valueIs' | 'capacity' | 'uneven'>;

/** `loads` are those of the serving pods that have a usable sample, and `pods` counts all that are or were Ready. */
export function usageOf(
  metric: MetricSpec,
  reading: Samples,
  { work, podsWithoutSample, metric: { desiredLoad } }: Evidence,
  { loads, pods }: { readonly loads: readonly number[]; readonly pods: number },
): Usage {
  const source = (metric as Record<string, unknown>)[metric.type.toLowerCase()] as { capacity?: unknown };
  const capacity = reading.capacity ?? amountOf(source.capacity);
  // An averaged value is shown as it is used. One reading of each pod cannot tell an uneven load from noise.
  const isAveraged = reading.averageOverMs !== undefined;
  const averaged = work.measured / (reading.kind === 'total' ? 1 : Math.max(1, pods - podsWithoutSample));
  const value = capacity * (isAveraged ? averaged : reading.kind === 'perPod' ? meanOf(loads) : reading.sample.load);
  if (!Number.isFinite(value)) return {};
  const uneven = isAveraged ? undefined : unevenness(loads, desiredLoad);
  return { value, valueIs: reading.kind === 'total' ? 'Total' : 'PerPod', capacity, uneven };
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
