import { parseSpec, type ParsedSpec } from '../../api/parse-spec.ts';
import { SCALERS, type StoredScaler } from '../../api/scaler.ts';
import type { ScalerSpec } from '../../api/spec.ts';
import type { ScalerStatus } from '../../api/status.ts';
import { matches, type Requirement } from '../../kube/selector.ts';
import type { WatchCache } from '../../kube/watch/watch-cache.ts';
import { MultiMap } from './multi-map.ts';
import type { Watches } from './watches.ts';
import { targetKey } from './workloads.ts';

export interface Scaler {
  /** `namespace/name`. */
  readonly key: string;
  readonly namespace: string;
  readonly name: string;
  readonly uid: string;
  readonly resourceVersion: string;
  readonly generation: number;
  readonly createdMs: number;
  readonly parsed: ParsedSpec;
  readonly targetKey?: string;
  /** False for a scaler that another operator serves. It is kept because it may be a rival. */
  readonly ours: boolean;
  readonly status?: ScalerStatus;
  readonly applied?: AppliedMetadata;
}

type AppliedMetadata = Pick<StoredScaler['metadata'], 'labels' | 'annotations' | 'finalizers' | 'ownerReferences'>;

/** A status write must repeat these. Up to Kubernetes 1.35, it takes from their field manager those that it leaves out. */
export function appliedMetadata({ metadata }: StoredScaler): AppliedMetadata {
  const { labels, annotations, finalizers, ownerReferences } = metadata;
  return { labels, annotations, finalizers, ownerReferences };
}

export function specOf({ parsed }: Scaler): ScalerSpec | undefined {
  return parsed.kind === 'valid' ? parsed.spec : undefined;
}

/** In seconds. A spec that cannot be read is looked at once a minute. */
export function periodOf(scaler: Scaler): number {
  return specOf(scaler)?.periodSeconds ?? 60;
}

export type ScalerListener = (current: Scaler | undefined, previous: Scaler | undefined) => void;

/** The DepasScalers, by name and by target. */
export class Scalers {
  readonly cache: WatchCache<StoredScaler, Scaler>;
  private readonly byTarget = new MultiMap<Scaler>();

  constructor(watches: Watches, selector: readonly Requirement[], onChange: ScalerListener) {
    this.cache = watches.open<StoredScaler, Scaler>(SCALERS, {
      trim: (raw, previous) => trim(raw, previous, selector),
      onChange: (current, previous) => {
        if (previous?.targetKey) this.byTarget.delete(previous.targetKey, previous);
        if (current?.targetKey) this.byTarget.add(current.targetKey, current);
        onChange(current?.ours ? current : undefined, previous?.ours ? previous : undefined);
      },
    });
  }

  /** One of our own scalers. */
  get(key: string): Scaler | undefined {
    const slash = key.indexOf('/');
    const scaler = this.cache.get(key.slice(0, slash), key.slice(slash + 1));
    return scaler?.ours ? scaler : undefined;
  }

  ours(): Scaler[] {
    return [...this.cache.values()].filter((scaler) => scaler.ours);
  }

  /** Ours or not. */
  aimedAt(key: string): Scaler[] {
    return [...this.byTarget.get(key)];
  }
}

function trim(raw: StoredScaler, previous: Scaler | undefined, selector: readonly Requirement[]): Scaler | undefined {
  const { namespace, name, uid, resourceVersion, generation, labels = {} } = raw.metadata;
  if (raw.metadata.deletionTimestamp !== undefined) return undefined;
  const ours = matches(selector, labels);
  const changing = {
    resourceVersion,
    ours,
    status: ours ? raw.status : undefined,
    applied: ours ? appliedMetadata(raw) : undefined,
  };
  if (previous?.uid === uid && previous.generation === generation) return { ...previous, ...changing };

  const parsed = parseSpec(raw.spec, 'ignore');
  return {
    key: [namespace, name].join('/'),
    namespace,
    name,
    uid,
    generation,
    createdMs: Date.parse(raw.metadata.creationTimestamp),
    parsed,
    targetKey: parsed.kind === 'valid' ? targetKey(namespace, parsed.spec.scaleTargetRef) : undefined,
    ...changing,
  };
}
