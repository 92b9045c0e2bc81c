import type { WatchCache } from '../../kube/watch/watch-cache.ts';
import { why, type Why } from '../../api/reasons.ts';
import { MultiMap } from './multi-map.ts';
import { specOf, type Scaler, type Scalers } from './scalers.ts';
import type { Listed, Watches } from './watches.ts';
import { targetKey, type TargetRef } from './workloads.ts';

export const HPAS = { group: 'autoscaling', version: 'v2', plural: 'horizontalpodautoscalers' } as const;

interface RawHpa extends Listed {
  readonly spec: { readonly scaleTargetRef: TargetRef };
}

interface Hpa {
  readonly name: string;
  readonly targetKey: string;
}

/** Finds the other autoscalers that have a claim to a scaler's target. */
export class Rivals {
  readonly cache: WatchCache<RawHpa, Hpa>;
  private readonly hpaNames = new MultiMap<string>();

  constructor(
    watches: Watches,
    private readonly scalers: Scalers,
  ) {
    this.cache = watches.open<RawHpa, Hpa>(HPAS, {
      trim: ({ metadata, spec }) => ({
        name: metadata.name,
        targetKey: targetKey(metadata.namespace, spec.scaleTargetRef),
      }),
      onChange: (current, previous) => {
        if (previous) this.hpaNames.delete(previous.targetKey, previous.name);
        if (current) this.hpaNames.add(current.targetKey, current.name);
      },
    });
  }

  of(scaler: Scaler): Why | undefined {
    if (scaler.targetKey === undefined) return undefined;
    const [hpa] = this.hpaNames.get(scaler.targetKey);
    const detail = (rival: string): string => `${rival} has the same target, so nothing is written.`;
    if (hpa !== undefined) return why('ConflictingHPA', { detail: detail(`HorizontalPodAutoscaler "${hpa}"`) });
    const [oldest] = this.scalers
      .aimedAt(scaler.targetKey)
      .filter((other) => specOf(other)?.dryRun === false)
      .sort(byAge);
    if (oldest === undefined || byAge(oldest, scaler) >= 0) return undefined;
    return why('ConflictingScaler', { detail: detail(`The older DepasScaler "${oldest.name}"`) });
  }
}

function byAge(a: Scaler, b: Scaler): number {
  return a.createdMs - b.createdMs || Number(a.name > b.name) - Number(a.name < b.name);
}
