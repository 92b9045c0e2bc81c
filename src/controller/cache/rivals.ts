import type { WatchCache } from '../../kube/watch/watch-cache.ts';
import type { Problem } from '../problem.ts';
import { MultiMap } from './multi-map.ts';
import { specOf, type Scaler, type Scalers } from './scalers.ts';
import { targetKey, type TargetRef } from './target-key.ts';
import type { Listed, Watches } from './watches.ts';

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

  of(scaler: Scaler): Problem | undefined {
    if (scaler.targetKey === undefined) return undefined;
    const [hpa] = this.hpaNames.get(scaler.targetKey);
    if (hpa !== undefined) {
      return {
        reason: 'ConflictingHPA',
        message: `HorizontalPodAutoscaler "${hpa}" has the same target, so nothing is written. Delete it to hand over, or set dryRun: true to compare.`,
      };
    }
    const [oldest] = this.scalers
      .aimedAt(scaler.targetKey)
      .filter((other) => specOf(other)?.dryRun === false)
      .sort(byAge);
    if (oldest === undefined || byAge(oldest, scaler) >= 0) return undefined;
    return {
      reason: 'ConflictingScaler',
      message: `The older DepasScaler "${oldest.name}" has the same target, so nothing is written. Delete one of the two, or set dryRun: true on one.`,
    };
  }
}

function byAge(a: Scaler, b: Scaler): number {
  return a.createdMs - b.createdMs || Number(a.name > b.name) - Number(a.name < b.name);
}
